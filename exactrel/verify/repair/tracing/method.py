"""A table's method with some causes applied."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from exactrel.formulas.arithmetics import Arithmetic
from exactrel.formulas.evaluator import Evaluator
from exactrel.formulas.library import Library
from exactrel.formulas.text import to_text
from exactrel.formulas.tree import Node
from exactrel.support.errors import InputError, counted, excerpt
from exactrel.verify.claims import Cause, ClaimedTable, Rewrite, Source
from exactrel.verify.ranges import Case


def target_of(column: str) -> str:
    """The name under which a column's own expression stands among the functions."""
    return f"method.{column}"


@dataclass(frozen=True, eq=False)
class Method:
    library: Library
    """With the formulas as printed."""
    trees: Mapping[str, Node]
    """The columns' expressions, and the functions that were edited."""
    settings: Mapping[str, Node] = field(default_factory=dict)
    """For some variables, what was used in their place."""

    def tree(self, target: str) -> Node:
        return self.trees.get(target) or self.library.functions[target].body

    def after(self, causes: Iterable[Cause]) -> "Method":
        method = self
        for cause in causes:
            method = Method(self.library, method.trees, {**method.settings, **dict(cause.settings)})
            for rewrite in cause.rewrites:
                if rewrite.target in self.trees or rewrite.target in self.library.functions:
                    edited = rewritten(method.tree(rewrite.target), rewrite)
                    method = method.with_tree(rewrite.target, edited)
        return method

    def with_tree(self, target: str, tree: Node) -> "Method":
        return Method(self.library, {**self.trees, target: tree}, self.settings)

    def edited_library(self) -> Library:
        functions = self.library.functions
        return self.library.with_bodies({n: t for n, t in self.trees.items() if n in functions})

    def variables(self, given: Case) -> Case:
        if not self.settings:
            return given
        evaluator = Evaluator(self.library, Arithmetic())
        return given | {n: evaluator.evaluate(tree, given) for n, tree in self.settings.items()}


def method_of(source: Source, table: ClaimedTable) -> Method:
    return Method(source.as_printed(), {target_of(c): tree for c, tree in table.methods.items()})


def rewritten(tree: Node, rewrite: Rewrite) -> Node:
    paths = [path for path, node in tree.walk() if node == rewrite.old]
    if len(paths) != 1:
        raise InputError(
            f"{excerpt(to_text(rewrite.old))} stands {counted(len(paths), 'time')} in "
            f"{rewrite.target}. An edit must quote one whole term, factor or call."
        )
    return tree.replaced(paths[0], rewrite.new)
