"""The WCSP format, as far as its cost functions are tables. Line ends count as blanks."""

from __future__ import annotations

import numpy as np

from minsat._basics.errors import InputError, counted
from minsat._basics.limits import MAX_LITERALS
from minsat._basics.request import Request
from minsat._formats.detection import ReadOptions
from minsat._formats.lines import Lines, whole_number
from minsat._formats.text import Input, quoted
from minsat._problems.wcsp import WcspInstance
from minsat._problems.wcsp_tables import Function, Values

MAX_VALUES = 5_000_000
"""Of all domains together. Each takes a variable, though a domain is one number in the file."""
# Tables of such sizes are read at once.
FEW_TUPLES, MANY_TUPLES = 12, 5_000_000
INTENSIONAL = (b">=", b">", b"<=", b"<", b"=", b"disj", b"sdisj")


def read(text: Input, options: ReadOptions, request: Request) -> WcspInstance:
    lines = Lines(text, request, b"#%")
    with lines.naming_errors():
        instance = _Reader(lines).read()
    request.note(f"read {text.name} as WCSP: {instance.describe()}")
    return instance


class _Reader:
    def __init__(self, lines: Lines) -> None:
        self._source, self._lines = lines, iter(lines)
        self._words: list[bytes] = []
        """What is left of the line, last word first."""
        self._domains: list[int] = []
        self._shared: list[Function] = []
        self._entries = 0

    def _has_more(self) -> bool:
        while not self._words and (line := next(self._lines, None)):
            self._words = line.split()[::-1]
        return bool(self._words)

    def _word(self, meaning: str) -> bytes:
        if not self._has_more():
            raise InputError(f"the file ends where {meaning} should be")
        return self._words.pop()

    def _number(self, meaning: str, *, signed: bool = False) -> int:
        return whole_number(self._word(meaning), meaning, signed=signed)

    def read(self) -> WcspInstance:
        self._word("the header")
        if len(self._words) < 4:
            raise InputError(
                "the header needs a name, the numbers of variables, values and cost functions,"
                " and an upper bound"
            )
        variables = self._number("the number of variables")
        self._number("the largest domain size")
        count = self._number("the number of cost functions")
        upper_bound = self._number("the upper bound")
        self._read_domains(variables)
        functions = [self._function() for _ in range(count)]
        if self._has_more():
            declared = counted(count, "cost function")
            raise InputError(f"{quoted(self._words[-1])} follows the header's {declared}")
        return WcspInstance(self._domains, functions, upper_bound)

    def _read_domains(self, variables: int) -> None:
        values = 0
        for variable in range(variables):
            size = self._number("a domain size", signed=True)
            if size < 0:
                raise InputError("interval variables (a negative domain size) are not supported")
            if size == 0:
                raise InputError(f"the domain of variable {variable} is empty")
            values += size
            if values > MAX_VALUES:
                raise InputError(f"the domains are past the limit of {MAX_VALUES:,} values in all")
            self._domains.append(size)

    def _function(self) -> Function:
        arity = self._number("an arity", signed=True)
        scope = [self._variable() for _ in range(abs(arity))]
        default = self._number("a default cost", signed=True)
        if default < 0:
            raise self._not_a_table()
        count = self._number("a number of tuples", signed=True)
        if count < 0:
            function = self._reuse(-count, scope)
        else:
            function = Function(
                scope, default, self._plain_table(scope, count) or self._table(scope, count)
            )
        if arity < 0:
            self._shared.append(function)
        self._entries += len(scope) * len(function.costs)
        if self._entries > MAX_LITERALS:
            raise InputError(f"the tables are past the limit of {MAX_LITERALS:,} values in all")
        return function

    def _variable(self) -> int:
        variable = self._number("a variable")
        if variable >= len(self._domains):
            declared = counted(len(self._domains), "variable")
            raise InputError(
                f"there is no variable {variable}: the header's {declared} count from 0"
            )
        return variable

    def _not_a_table(self) -> InputError:
        keyword = self._word("a cost function's keyword")
        if keyword.lstrip(b"+-").isdigit():
            return InputError("a default cost is negative")
        kind = "intensional" if keyword in INTENSIONAL else "global"
        return InputError(f"the {kind} cost function {quoted(keyword)} is not supported")

    def _reuse(self, number: int, scope: list[int]) -> Function:
        """A shared table brings its own default cost."""
        if number > len(self._shared):
            raise InputError(f"there is no shared table {number} before this line")
        shared, domains = self._shared[number - 1], self._domains
        if [domains[at] for at in scope] != [domains[at] for at in shared.scope]:
            raise InputError(f"shared table {number} is for domains of other sizes")
        return shared._replace(scope=scope)

    def _plain_table(self, scope: list[int], count: int) -> dict[Values, int] | None:
        """A table with a line for each tuple and no fault, read at once. Else nothing is read."""
        if self._words or not scope or not FEW_TUPLES <= count <= MANY_TUPLES:
            return None
        text = b" ".join(self._source.peek(count))
        if text.translate(None, b"0123456789 \t") or not text.strip():
            return None
        numbers = np.fromstring(text, np.int64, sep=" ")
        # A number that does not fit is read as the largest that does.
        if len(numbers) != count * (len(scope) + 1) or numbers.max() == np.iinfo(np.int64).max:
            return None
        tuples = numbers.reshape(count, -1)
        if (tuples[:, :-1] >= [self._domains[variable] for variable in scope]).any():
            return None
        *columns, costs = tuples.T.tolist()
        table = dict(zip(zip(*columns, strict=True), costs, strict=True))
        if len(table) < count:
            return None
        self._source.skip(count)
        return table

    def _table(self, scope: list[int], count: int) -> dict[Values, int]:
        costs: dict[Values, int] = {}
        for _ in range(count):
            values = tuple([self._value(variable) for variable in scope])
            cost = self._number("a cost")
            if costs.setdefault(values, cost) != cost:
                raise InputError("the table gives this tuple a second, different cost")
        return costs

    def _value(self, variable: int) -> int:
        value = self._number("a value")
        if value >= self._domains[variable]:
            last = self._domains[variable] - 1
            raise InputError(f"variable {variable} has the values 0 to {last}, and not {value}")
        return value
