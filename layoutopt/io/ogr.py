"""pyogrio, made to open layers of mixed 3-D shapes and of surfaces. Whatever reads a user's file imports it from here.

pyogrio lists no layer of a file if it has no name for the type of one. Such layers are ordinary: a drawing that was
converted from CAD, or a TIN. It has no option for this, so the missing types are added to its table of names.
"""

import pyogrio
import pyogrio.raw

__all__ = ["pyogrio"]

_ANY_SHAPE_Z = 2**31
_ANY, _POLYHEDRAL_SURFACE, _TIN, _TRIANGLE = 0, 15, 16, 17
_PLAIN, _Z, _M, _ZM = 0, 1000, 2000, 3000


def _name_missing_types() -> None:
    names = getattr(getattr(pyogrio, "_geometry", None), "GEOMETRY_TYPES", {})
    codes = [kind + more for kind in (_ANY, _POLYHEDRAL_SURFACE, _TIN, _TRIANGLE) for more in (_PLAIN, _Z, _M, _ZM)]
    for code in (*codes, _ANY_SHAPE_Z, -_ANY_SHAPE_Z):  # the second, where a C enum is signed
        names.setdefault(code, "Unknown")


_name_missing_types()
