"""The settings that `explorer fit` offers as flags: the name of the value, and the help."""

FLAGS = {
    "horizon": ("TIME", "the further use of each machine to forecast repairs for"),
    "process": ("NAME", "power-law or renewal; default: power-law, unless the data rejects it"),
    "rates": ("HOW", "own or common: whether each machine has its own rate of repairs"),
    "after": ("AGE", "fit only the repairs after this age"),
}
