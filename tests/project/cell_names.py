"""Which variables a cell sets, and which it takes from the cells before it."""

import ast
import builtins
import symtable


class _AsGenerators(ast.NodeTransformer):
    """From Python 3.12 on, `symtable` gives no comprehension but a generator a scope of its own."""

    def visit_ListComp(self, node):
        return self.generic_visit(ast.GeneratorExp(node.elt, node.generators))

    visit_SetComp = visit_ListComp

    def visit_DictComp(self, node):
        pair = ast.Tuple([node.key, node.value], ast.Load())
        return self.generic_visit(ast.GeneratorExp(pair, node.generators))


def _nested(scope):
    for child in scope.get_children():
        yield child
        yield from _nested(child)


def _bound_and_used(code):
    """The global names that this code binds, and those that it or its functions read."""
    top = symtable.symtable(ast.unparse(_AsGenerators().visit(ast.parse(code))), "cell", "exec")
    bound = {s.get_name() for s in top.get_symbols() if s.is_assigned() or s.is_imported()}
    used = {s.get_name() for s in top.get_symbols() if s.is_referenced()}
    used |= {s.get_name() for scope in _nested(top) for s in scope.get_symbols() if s.is_global()}
    return bound, used - set(dir(builtins))


def _statements(cell):
    return ast.parse(cell.source).body


def assigned(cell):
    return _bound_and_used(cell.source)[0]


def imported(cell):
    imports = [each for each in _statements(cell) if isinstance(each, ast.Import | ast.ImportFrom)]
    return _bound_and_used("\n".join(map(ast.unparse, imports)))[0]


def inherited(cell):
    """The names that must be there before the cell runs."""
    own, needed = set(), set()
    for statement in _statements(cell):
        bound, used = _bound_and_used(ast.unparse(statement))
        match statement:
            case ast.AugAssign(ast.Name(name)):
                needed |= (used | {name}) - own
            case ast.Assign():
                needed |= used - own
            case ast.FunctionDef():  # it may be called after the rest of the cell has run
                needed |= used - assigned(cell)
            case _:
                needed |= used - own - bound
        own |= bound
    return needed
