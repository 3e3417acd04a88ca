"""Which marker is which: the names of the common sets, and the user's own mapping."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from gaitnb.conventions import SIDES
from gaitnb.errors import InputError

Roles = dict[str, list[str]]
"""The file's marker names by role, such as "left_heel"."""

# Patterns for a name in capitals, without its side and punctuation.
_CENTRAL = {
    "sacrum": r"V?SAC(R|RUM|RAL)?|S[12]|MIDPSIS",
    "pelvis": r"(PELVIS|PELV|PEL|SACR?)\d",
}
_SIDED = {
    "asis": r"ASIS?|IAS|FWT",
    "psis": r"PSIS?|IPS|BWT",
    "iliac_crest": r"ILIAC(CREST)?|ICT|ILCR|IC|CREST",
    "trochanter": r"GTRO?C?|GT|FTC?|TROC?H?|(GREATER)?TROCHANTER|HIP",
    "thigh": r"(TH|THI|THIGH|LTHI)\d?|THIGH(UPPER|LOWER|FRONT|REAR|TOP|BOTTOM|SUP|INF|ANT|POST|LAT|MED)\w*"
    r"|TH(AP|AD|LD|PP|PD)|WAND1",
    "knee": r"KNEE?(LAT(ERAL)?)?|LAT(ERAL)?KNEE|FLE|LE[KP]|LEPI|LFC|LFE|LKNE?",
    "medial_knee": r"KNEE?MED(IAL)?|MED(IAL)?KNEE|KNE?M|FME|ME[KP]|MEPI|MFC|MFE|MKNE{0,2}",
    "shank": r"(TB|SK|SH|SHA|SHK|SHANK|TIB|TIBIA|LSHA)\d?"
    r"|SHANK(UPPER|LOWER|FRONT|REAR|TOP|BOTTOM|SUP|INF|ANT|POST|LAT|MED)\w*"
    r"|TI(AP|AD|LD)|TTC?|TUB|HF|FAX|FIB|SHN|SHIN|WAND2",
    "ankle": r"ANK(LE)?(LAT(ERAL)?)?|LAT(ERAL)?(ANKLE|MAL\w*)|FAL|LM|LMA?L|LMA|LANK?",
    "medial_ankle": r"ANK(LE)?MED(IAL)?|MED(IAL)?(ANKLE|MAL\w*)|ANKM|TAM|MM|MMA?L|MMA|MED|MANK(LE)?",
    "heel": r"HEEL?|CAL?|CALC(ANEUS)?|FCC|HEELBOTTOM",
    "toe": r"TOE?|MT2|FM2|MTP2|MH2|SMH?|2MT|2ND|META2|MET2",
    "first_metatarsal": r"MT1|FM1|MTP1|MH1|FMH?|1MT|1ST|META1|MET1|TOEMED",
    "fifth_metatarsal": r"MT5|FM5|MTP5|MH5|VMH?|5MT|5TH|META5|MET5|5META|TOELAT",
    "toe_tip": r"TOETIP|HLX|HALLUX|BIGTOE",
    "foot": r"MIDFOOT\w*|FOOT\d|[FSV]MB|NAV|HEEL(TOP|LAT(ERAL)?)",
}
ROLES = (*_CENTRAL, *(f"{side}_{role}" for side in SIDES for role in _SIDED))
CLUSTERS = ("pelvis", *(f"{side}_{role}" for side in SIDES for role in ("thigh", "shank", "foot")))


def recognise(names: Iterable[str], mapping: Mapping[str, str | Sequence[str]] | None = None) -> Roles:
    """Sort marker names into roles. ``mapping`` (role to name, or to names for a cluster) comes first."""
    names = list(names)
    given = _checked(mapping or {}, names)
    taken = {name for chosen in given.values() for name in chosen}
    found = [(name, role) for name in names if name not in taken and (role := role_of(name))]
    person = _person(found[0][0]) if found else ""
    roles: Roles = {}
    for name, role in found:
        if _person(name) == person and (role in CLUSTERS or role not in roles):
            roles.setdefault(role, []).append(name)
    return {role: chosen for role, chosen in (roles | given).items() if chosen}


def role_of(name: str) -> str | None:
    plain = re.sub(r"[^A-Z0-9]", "", name.rpartition(":")[2].upper())
    for role, pattern in _CENTRAL.items():
        if re.fullmatch(pattern, plain):
            return role
    for layout in (r"(?P<side>LEFT|RIGHT|L|R)(?:{})", r"(?:{})(?P<side>LEFT|RIGHT|L|R)"):
        for role, pattern in _SIDED.items():
            if match := re.fullmatch(layout.format(pattern), plain):
                return f"{'left' if match['side'][0] == 'L' else 'right'}_{role}"
    return None


def _person(name: str) -> str:
    return name.rpartition(":")[0]


def _checked(mapping: Mapping[str, str | Sequence[str]], names: list[str]) -> Roles:
    if not isinstance(mapping, Mapping):
        raise InputError('Give markers as roles and names, such as markers={"left_heel": "LCAL"}.')
    roles: dict[str, list[Any]] = {
        role: list(given) if isinstance(given, list | tuple) else [given] for role, given in mapping.items()
    }
    for role, chosen in roles.items():
        if role not in ROLES:
            raise InputError(
                f"{role!r} is not a marker role. Use {', '.join(_CENTRAL)}, or left_ or right_ with one of: "
                f"{', '.join(_SIDED)}."
            )
        if len(chosen) > 1 and role not in CLUSTERS:
            raise InputError(f"{role} is one marker, but {len(chosen)} were given. Name one.")
        for name in chosen:
            if name not in names:
                nearest = difflib.get_close_matches(str(name), names, n=8, cutoff=0)
                raise InputError(
                    f"The file has no tracked marker {name!r} for {role}. "
                    f"Its nearest names: {', '.join(nearest)}."
                )
    return roles
