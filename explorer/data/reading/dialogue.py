"""The choices made in reading one file, and the notes that say how it was read."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NoReturn

from explorer.data.reading.result import Question
from explorer.data.reading.text import folded, listed, quoted
from explorer.errors import InputError


class OpenQuestion(InputError):
    """The file can be read in several ways. `field` names the option that settles it."""

    def __init__(self, problem: str, question: Question) -> None:
        values = listed((quoted(value) for value, _ in question.options), 12)
        advice = (
            f"one of {values}" if values else f"the {question.label[0].lower()}{question.label[1:]}"
        )
        super().__init__(f"{problem} Set the option {question.name} to {advice}.", question.name)
        self.problem, self.question = problem, question

    def __reduce__(self) -> tuple[type, tuple[str, Question]]:
        return OpenQuestion, (self.problem, self.question)


class Dialogue:
    """Answers each question from the caller's options, else from what the file shows.

    A page may hold answers left over from another sheet or layout, so with `lenient` an answer
    that does not fit counts as none. In a call it is a mistake, and is refused.
    """

    def __init__(self, answers: Mapping[str, str], *, lenient: bool = False) -> None:
        self.answers = {name: value for name, value in answers.items() if value.strip()}
        self.lenient = lenient
        self.questions: dict[str, Question] = {}
        self.notes: list[str] = []

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def offer(
        self, name: str, label: str, options: Mapping[str, str], default: str | None
    ) -> str | None:
        """The value in force among `options` (value: label), or None if the user must say."""
        value, answer = default, self.answers.get(name)
        if answer is not None:
            alike = [option for option in options if folded(option) == folded(answer)]
            if answer in options or len(alike) == 1:
                value = answer if answer in options else alike[0]
            elif not self.lenient:
                question = Question(name, label, tuple(options.items()), None)
                raise OpenQuestion(f"{quoted(answer)} does not fit this file.", question)
        self.questions[name] = Question(name, label, tuple(options.items()), value)
        return value

    def choose(
        self, name: str, label: str, options: Mapping[str, str], default: str | None, doubt: str
    ) -> str:
        """As `offer`, but stop with the reason `doubt` if the user must say."""
        value = self.offer(name, label, options, default)
        return self.ask(name, doubt) if value is None else value

    def text(self, name: str, label: str, default: str | None) -> str | None:
        """The typed answer in force."""
        value = self.answers.get(name, default)
        self.questions[name] = Question(name, label, (), value, "text")
        return value

    def reopen(self, name: str, problem: str) -> NoReturn:
        """Stop at a question whose default has turned out to be in doubt."""
        self.questions[name] = replace(self.questions[name], value=None)
        self.ask(name, problem)

    def ask(self, name: str, problem: str) -> NoReturn:
        """Stop at a question that has been put."""
        raise OpenQuestion(problem, self.questions[name])
