"""The pages in teaching order. Each is the module, and the notebook, named after its slug."""

from explorer.widgets.about import About

_IN_ORDER = (
    About("one-lifetime", "Bayes for one lifetime", "What does each failure teach us?"),
    About("competing-risks", "Competing risks", "What kills these units: defects or wear?"),
    About("prior-knowledge", "What do you already know?", "What prior says what you know?"),
    About("unknown-shapes", "When the shapes are unknown", "What if we do not know the shapes?"),
    About("gibbs-sampler", "Inside the Gibbs sampler", "How does a sampler find the posterior?"),
    About("your-data", "Your data", "What should you do about these failures?"),
    About("accelerated-test", "Accelerated tests", "How long will it last at use conditions?"),
    About("groups", "Suppliers and lots", "Is the new supplier better?"),
    About("warranty", "Warranty returns", "How many more will come back?"),
    About("repairs", "Repaired machines", "Are the machines getting worse?"),
    About("next-failure", "When is the next failure?", "How long until the next unit fails?"),
    About("inspection", "Found failed at inspection", "What is lost by not watching all the time?"),
    About("fail-together", "Do they fail together?", "How much is a redundant pair really worth?"),
    About("use-stress", "From test stress to use stress", "How long will it last in normal use?"),
    About("autopsy", "What the autopsy tells", "Which shock is most worth removing?"),
)

#: The landing page's sections, each of which runs from this page to the next section's.
SECTIONS = {
    "one-lifetime": "The ideas",
    "your-data": "Your own data",
    "next-failure": "Special cases, from the papers",
}
PAGES = {about.slug: about for about in _IN_ORDER}
RECOMPUTED = About("papers-recomputed", "The papers, recomputed", "Which printed values hold?")
