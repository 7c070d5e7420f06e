"""Work that tests on one fleet would otherwise repeat for every command.

These functions take arguments that pickle, and depend on nothing else. So equal bytes give an equal result.
"""

import hashlib
import pickle
import pkgutil

COSTLY = (
    "fleetrel.analysis.fleet.life_models.learn",
    "fleetrel.analysis.parts.recent_demand.try_out",
    "fleetrel.analysis.parts.replacements.look_ahead",
)
_results = {}


def remembering(work):
    def remembered(*arguments):
        key = work.__name__, hashlib.sha256(pickle.dumps(arguments)).digest()
        if key not in _results:
            _results[key] = work(*arguments)
        return _results[key]

    return remembered


def remember_costly_work(patch):
    for name in COSTLY:
        patch.setattr(name, remembering(pkgutil.resolve_name(name)))
