"""The choices made in reading one file, and the notes that say how it was read."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NoReturn

from explorer.data.reading.result import Question
from explorer.data.reading.text import folded, quoted
from explorer.errors import InputError

#: The answer by which a page's user asks to type the meaning of the codes.
OWN_CODES = "other"


class OpenQuestion(InputError):
    """The file can be read in several ways. `field` names the option that settles it.

    `likely` holds the answers that something speaks for, the likeliest first.
    """

    def __init__(self, problem: str, question: Question, likely: Sequence[str] = ()) -> None:
        super().__init__(problem, question.name)
        self.problem, self.question = problem, question
        values = [value for value, _ in question.options if value != OWN_CODES]
        self.likely = [value for value in dict.fromkeys(likely) if value in values] or values

    def __reduce__(self) -> tuple[type, tuple[str, Question, list[str]]]:
        return OpenQuestion, (self.problem, self.question, self.likely)


class Dialogue:
    """Answers each question from the caller's options, else from what the file shows.

    A page may hold answers left over from another sheet or layout, so with `lenient` an answer
    that does not fit counts as none. In a call it is a mistake, and is refused.
    """

    def __init__(self, answers: Mapping[str, str], *, lenient: bool = False) -> None:
        self.answers = {name: value for name, value in answers.items() if value.strip()}
        self.lenient = lenient
        self.questions: dict[str, Question] = {}
        #: The questions whose value is the user's own.
        self.answered: set[str] = set()
        self.notes: list[str] = []
        #: The number of the header's row once it is known, and 0 if there is none.
        self.header_row = 0
        #: The rows that the user has excluded or changed, which may be empty without remark.
        self.edited_rows: set[int] = set()

    def learn(self, other: "Dialogue") -> None:
        """Take over the questions and notes of a part of the reading that was done before."""
        self.questions |= other.questions
        self.answered |= other.answered
        for text in other.notes:
            self.note(text)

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
                self.answered.add(name)
            elif not self.lenient:
                question = Question(name, label, tuple(options.items()), None)
                raise OpenQuestion(f"{quoted(answer)} does not fit this file.", question)
        self.questions[name] = Question(name, label, tuple(options.items()), value)
        return value

    def choose(
        self,
        name: str,
        label: str,
        options: Mapping[str, str],
        default: str | None,
        doubt: str,
        likely: Sequence[str] = (),
    ) -> str:
        """As `offer`, but stop with the reason `doubt` if the user must say."""
        value = self.offer(name, label, options, default)
        return self.ask(name, doubt, likely) if value is None else value

    def text(self, name: str, label: str, default: str | None) -> str | None:
        """The typed answer in force."""
        value = self.answers.get(name, default)
        self.answered |= {name} & self.answers.keys()
        self.questions[name] = Question(name, label, (), value, "text")
        return value

    def reopen(self, name: str, problem: str, likely: Sequence[str] = ()) -> NoReturn:
        """Stop at a question whose default has turned out to be in doubt."""
        self.questions[name] = replace(self.questions[name], value=None)
        self.ask(name, problem, likely)

    def ask(self, name: str, problem: str, likely: Sequence[str] = ()) -> NoReturn:
        """Stop at a question that has been put."""
        raise OpenQuestion(problem, self.questions[name], likely)
