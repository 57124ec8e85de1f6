"""Spellings of units, and the factors between units of one kind."""

import re
import unicodedata

_POUND_KG = 0.45359237
_KILOGRAMS = {
    "mg": 1e-6,
    "g": 1e-3,
    "kg": 1.0,
    "t": 1e3,
    "kt": 1e6,
    "lb": _POUND_KG,
    "short ton": 2000 * _POUND_KG,
    "long ton": 2240 * _POUND_KG,
}
_LITRES = {"ml": 1e-3, "l": 1.0, "hl": 100.0, "m3": 1e3}

_SPELLINGS = {
    "mg": "milligram, milligrams",
    "g": "gram, grams, gramme, grammes, gramm, grm, 克, г",
    "kg": "kgs, kgm, kilo, kilos, kilogram, kilograms, kilogramme, kilogrammes, kilogramm, "
    "kilogramo, kilogramos, quilograma, quilogramas, 千克, 公斤, кг",
    "t": "to, te, tne, mt, m/t, mts, tonne, tonnes, tonnen, metric ton, metric tons, metric tonne, "
    "metric tonnes, tonelada, toneladas, tonnellate, 吨, 噸, 公吨, 公噸, トン, 톤, т, тн, тонн",
    "kt": "ktn, kilotonne, kilotonnes, 1000 t, 000 t, 000 tonnes, thousand tonnes, 千吨, 千トン",
    "lb": "lbs, lbr, pound, pounds",
    "short ton": "short tons, stn, us ton, us tons, net ton, net tons",
    "long ton": "long tons, ltn, imperial ton, imperial tons",
    "ml": "millilitre, millilitres, milliliter, milliliters",
    "l": "ltr, litre, litres, liter, liters, liter(s), litro, litros",
    "hl": "hectolitre, hectolitres",
    "m3": "cbm, mtq, cubic metre, cubic metres, cubic meter, cubic meters",
    "piece": "pieces, pc, pcs, pce, ea, each, stk, stück, unit, units, unit(s), un, und, unid, "
    "uds, nos, pza, pz, pç, pieza, piezas, peça, peças, pièce, pièces, unidad, unidades, "
    "unidade, unidad(es), unidade(s), unité, unités, unité(s), einheiten, einheit(en)",
    "pack": "packs, pk, pac",
    "bag": "bags",
    # Metric, short or long: these differ by a tenth, so a ton converts to nothing else.
    "ton": "tons",
    # A piece (Stück) in SAP, a short ton in American trade.
    "ST": "",
}
# Capitals decide: a megatonne or a megagram by the standard, yet often typed for MT or mg.
_CASE_SENSITIVE = ("Mt", "Mg")
# These keep their spelling, and are not looked for in headers: `Quantity (gross)` is no count.
_PIECES = {
    1: "piece",
    2: "pair, pairs, pr, prs, paa, paar, par, pares, paire, paires",
    12: "dozen, dozens, dz, doz, dzn, dutzend, docena, docenas, duzia, dúzia, douzaine, douzaines",
    100: "hundred, hundreds",
    144: "gross, gro",
    1000: "thousand, thousands",
}
_CONTAINERS = (
    *("box, boxes, bx", "carton, cartons, ctn", "case, cases, cs", "drum, drums"),
    *("pallet, pallets, pal", "roll, rolls, rol", "can, cans", "pack, pak"),
)
_PACK_OF = re.compile(r"(?:pack|box|case|carton)of([1-9]\d{0,5})")


def _key(text: str) -> str:
    folded = unicodedata.normalize("NFKC", text).casefold()
    return "".join(character for character in folded if character not in " _-.'’")


_CANONICAL = {
    _key(spelling): unit
    for unit, spellings in _SPELLINGS.items()
    for spelling in (unit, *spellings.split(","))
    if spelling
}
_PIECES_IN = {_key(name): count for count, names in _PIECES.items() for name in names.split(",")}
_CONTAINER_OF = {_key(name): names for names in _CONTAINERS for name in names.split(",")}


def canonical_unit(text: str) -> str:
    """Our spelling of a unit: `TO` and `tonnes` are `t`. Unknown ones stay as written, trimmed."""
    text = text.strip()
    return text if text in _CASE_SENSITIVE else _CANONICAL.get(_key(text), text)


def is_known_unit(text: str) -> bool:
    """Whether the text names a unit at all, even one that converts to no other."""
    return _key(text) in _CANONICAL


def conversion_factor(from_unit: str, to_unit: str) -> float | None:
    """What to multiply a quantity by, or None where no factor is certain.

    Any unit, known or not, converts to itself.

    >>> conversion_factor("KG", "tonnes")
    0.001
    """
    source, target = canonical_unit(from_unit), canonical_unit(to_unit)
    if source in _CASE_SENSITIVE or target in _CASE_SENSITIVE:
        return 1.0 if source == target else None
    if len({_CONTAINER_OF.get(_key(unit), unit.casefold()) for unit in (source, target)}) == 1:
        return 1.0
    for sizes in (_KILOGRAMS, _LITRES):
        if source in sizes and target in sizes:
            return sizes[source] / sizes[target]
    pieces, own_pieces = _pieces_in(source), _pieces_in(target)
    return pieces / own_pieces if pieces and own_pieces else None


def _pieces_in(unit: str) -> int | None:
    pack = _PACK_OF.fullmatch(_key(unit))
    return int(pack[1]) if pack else _PIECES_IN.get(_key(unit))


def is_indivisible(unit: str) -> bool:
    return canonical_unit(unit) in ("piece", "pack", "bag")


def is_measure_of_bulk(unit: str) -> bool:
    """Whether it is a mass or a volume, of which any part can be bought."""
    return any(conversion_factor(unit, measure) for measure in ("t", "l"))
