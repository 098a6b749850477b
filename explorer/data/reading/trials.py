"""Tries the answers to an open question, to find those that work and the questions that follow."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from explorer.data.life import LifeData
from explorer.data.reading.dialogue import OWN_CODES, Dialogue, OpenQuestion
from explorer.data.reading.plausibility import oddness
from explorer.data.reading.result import Question
from explorer.data.reading.text import quoted
from explorer.errors import InputError

Answers = Mapping[str, str]
# Each of these answers means loading the file again.
_UNTRIED = "sheet", "encoding"
# Any late date shows how many units are running, and what else is asked.
_STAND_INS = {"cutoff": "2200-01-01"}
_MOST_TRIALS, _MOST_SHOWN = 60, 6


@dataclass(frozen=True)
class Asked:
    """An open question, and for each answer worth giving, likeliest first, what it would give."""

    problem: str
    question: Question
    outcomes: dict[str, str]

    def for_a_call(self) -> str:
        name, label = self.question.name, self.question.label
        if self.question.kind == "text":
            return f"{self.problem} Set the option {name} to the {label[0].lower()}{label[1:]}."
        shown = [quoted(v) + f" ({gives})" * bool(gives) for v, gives in self.outcomes.items()]
        values = ", ".join(shown[:-1]) + " or " * (len(shown) > 1) + "".join(shown[-1:])
        return self.problem + f" Set the option {name} to {values}." * bool(shown)

    def for_a_page(self) -> str:
        verb = "Enter" if self.question.kind == "text" else "Choose"
        return f"{self.problem} {verb} “{self.question.label}”."


def in_one(messages: list[str]) -> str:
    if len(messages) == 1:
        return messages[0]
    numbered = " ".join(f"({n}) {message}" for n, message in enumerate(messages, 1))
    return f"{len(messages)} questions; each takes the first answer to the one before. {numbered}"


class Trials:
    """`read` reads the file, or the part of it that `part` names, under a dialogue's answers."""

    def __init__(self, read: Callable[[Dialogue], Any], dialogue: Dialogue, part: str) -> None:
        self._read, self._first, self._part = read, dialogue, part
        self._tried: dict[frozenset[tuple[str, str]], Any] = {}
        #: The later questions that the user has answered already.
        self.answered: dict[str, Question] = {}

    def questions(self, doubt: OpenQuestion) -> list[Asked]:
        """This question, and those that follow from the likeliest answer to each."""
        asked: list[Asked] = []
        answers = dict(self._first.answers)
        while doubt.question.name not in [each.question.name for each in asked]:
            asked.append(self._weighed(doubt, answers))
            name = doubt.question.name
            value = _STAND_INS.get(name) or next(iter(asked[-1].outcomes), None)
            if value is None or name in _UNTRIED:
                break
            answers[name] = value
            result = self._run(answers)
            if not isinstance(result, OpenQuestion):
                break
            doubt = result
        return asked

    def _weighed(self, doubt: OpenQuestion, answers: Answers) -> Asked:
        question, problem = doubt.question, doubt.problem
        labels, name = dict(question.options), question.name
        if name in _UNTRIED or not labels:
            return Asked(problem, question, dict.fromkeys(doubt.likely[:12], ""))
        # Where an answer is needed, a page also offers those that nothing speaks for.
        further = labels if self._first.lenient and "none" not in doubt.likely else {}
        values = list(dict.fromkeys([*doubt.likely, *further]))
        ends = {v: self._follow({**answers, name: v}, {name}) for v in values if v != OWN_CODES}
        working = {v: end for v, end in ends.items() if not isinstance(end, InputError)}
        if name == "codes" and all(isinstance(end, LifeData) for end in working.values()):
            working = dict(sorted(working.items(), key=lambda pair: oddness(*pair)))
        likely = [value for value in working if value in doubt.likely]
        error = ends.get(doubt.likely[0]) if doubt.likely else None
        if len(likely) < 2 and type(error) is InputError:
            problem += f" The likeliest reading stops here. {error}"
        gives = self._described(working)
        options = [(v, labels[v] + f" → {gives[v]}" * bool(gives[v])) for v in working]
        options += [(OWN_CODES, labels[OWN_CODES])] if OWN_CODES in labels else []
        question = replace(question, options=tuple(options) or question.options, value=None)
        return Asked(problem, question, {v: gives[v] for v in likely[:_MOST_SHOWN]})

    def _described(self, results: dict[str, Any]) -> dict[str, str]:
        """The ages tell apart the readings that the counts do not."""
        said = {v: "" if data is None else data.describe() for v, data in results.items()}
        lives = {v: data for v, data in results.items() if isinstance(data, LifeData)}
        for value, data in lives.items():
            twins = [other for other in lives.values() if other.describe() == data.describe()]
            if len({(other.times.min(), other.times.max()) for other in twins}) > 1:
                said[value] += f", ages {data.times.min():,.6g} to {data.times.max():,.6g}"
        return {value: text + self._part * bool(text) for value, text in said.items()}

    def _follow(self, answers: Answers, met: set[str]) -> Any:
        """The data under the likeliest further answers, or the error; None if it was not tried."""
        result = self._run(answers)
        if not isinstance(result, OpenQuestion):
            return result
        name = result.question.name
        if name in met:
            return result
        values = [_STAND_INS[name]] if name in _STAND_INS else result.likely[:4]
        if name in _UNTRIED or not values:
            return None
        ends = []
        for value in values:
            ends.append(self._follow({**answers, name: value}, met | {name}))
            if name != "codes" and not isinstance(ends[-1], InputError):
                return ends[-1]
        pairs = [
            pair for pair in zip(values, ends, strict=True) if not isinstance(pair[1], InputError)
        ]
        if pairs and all(isinstance(data, LifeData) for _, data in pairs):
            return min(pairs, key=lambda pair: oddness(*pair))[1]
        return pairs[0][1] if pairs else ends[0]

    def _run(self, answers: Answers) -> Any:
        key = frozenset(answers.items())
        if key not in self._tried and len(self._tried) < _MOST_TRIALS:
            dialogue = Dialogue(answers, lenient=self._first.lenient)
            try:
                self._tried[key] = self._read(dialogue)
            except InputError as error:
                self._tried[key] = error
            for name in dialogue.answered & self._first.answers.keys() & dialogue.questions.keys():
                self.answered.setdefault(name, dialogue.questions[name])
        return self._tried.get(key)
