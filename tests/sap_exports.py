"""Synthetic exports in the shapes of SAP's MB51, MB52 and ME2M, with figures that are easy to check.

Each material is used at a steady rate and has always come in a fixed number of days. Around that
stands what misleads a reader: transfers, reversals, kilograms, blocked stock and deleted orders.
"""
# ruff: noqa: E501

from dataclasses import dataclass
from datetime import date, timedelta

from tests.tasks.ingest.support import xlsx

AS_OF = date(2027, 1, 4)
DAYS_OF_HISTORY = 182
PLANT = "1000"


@dataclass(frozen=True)
class Material:
    number: str
    name: str
    tonnes_a_day: int
    lead_time_days: int
    unrestricted: int
    blocked: int = 0
    # Of an order of 400 t, due a week after the as-of day.
    still_to_come: int = 0


MATERIALS = (
    Material("300010", "Iron ore pellets", 40, 14, unrestricted=1200, blocked=900),
    Material("300020", "Coking coal", 20, 21, unrestricted=500, still_to_come=300),
    Material("300030", "Limestone", 5, 7, unrestricted=100),
)
# By list and language.
HEADERS = {
    "MB51": {
        "en": "Material|Material Description|Plant|Storage Location|Movement Type|Material Document|Material Doc.Item|Posting Date|Qty in Un. of Entry|Unit of Entry|Purchase Order|Item",
        "de": "Material|Materialkurztext|Werk|Lagerort|Bewegungsart|Materialbeleg|Materialbelegposition|Buchungsdatum|Menge in ErfassME|ErfassungsMngEinh|Bestellung|Position",
        "es": "Material|Texto breve de material|Centro|Almacén|Clase de movimiento|Documento material|Posición doc.mat.|Fe.contabilización|Ctd.en UM entrada|Un.medida de entrada|Pedido|Posición",
        "pt": "Material|Texto breve material|Centro|Depósito|Tipo de movimento|Doc.material|Item doc.material|Data de lançamento|Qtd.  UM registro|UM registro|Pedido|Item",
        "fr": "Article|Désignation article|Division|Magasin|Code mouvement|Document article|Poste doc. article|Date comptable|Qté en unité saisie|UQ de saisie|Commande d'achat|Poste",
        "fields": "MATNR|MAKTX|WERKS|LGORT|BWART|MBLNR|ZEILE|BUDAT|ERFMG|ERFME|EBELN|EBELP",
    },
    "MB52": {
        "en": "Material|Material Description|Plant|Storage Location|Base Unit of Measure|Unrestricted|Currency|Quality Inspection|Blocked",
        "de": "Material|Materialkurztext|Werk|Lagerort|Basismengeneinheit|Frei verwendbar|Währung|In Qualitätsprüfung|Gesperrt",
        "es": "Material|Texto breve de material|Centro|Almacén|Unidad medida base|Libre utilización|Moneda|En control calidad|Bloqueado",
        "pt": "Material|Texto breve material|Centro|Depósito|UM básica|Utilização livre|Moeda|Controle qualidade|Bloqueado",
        "fr": "Article|Désignation article|Division|Magasin|Unité de qté base|A utilisation libre|Devise|En contrôle qualité|Bloqué",
        "fields": "MATNR|MAKTX|WERKS|LGORT|MEINS|LABST|WAERS|INSME|SPEME",
    },
    "ME2M": {
        "en": "Purchasing Document|Item|Document Date|Vendor/supplying plant|Material|Short Text|Deletion Indicator|Plant|Order Quantity|Order Unit|Delivery Date|Still to be delivered (qty)|Still to be invoiced (qty)",
        "de": "Einkaufsbeleg|Position|Belegdatum|Lieferant/Lieferwerk|Material|Kurztext|Löschkennzeichen|Werk|Bestellmenge|Bestellmengeneinheit|Lieferdatum|noch zu liefern (Menge)|noch zu berechnen (Menge)",
        "es": "Documento compras|Posición|Fecha documento|Proveedor/Centro suministrador|Material|Texto breve|Indicador de borrado|Centro|Cantidad de pedido|Unidad medida pedido|Fecha de entrega|Por entregar (cantidad)|Por calcular (cantidad)",
        "pt": "Documento de compras|Item|Data do documento|Fornecedor/centro fornecedor|Material|Texto breve|Código de eliminação|Centro|Qtd.do pedido|UM pedido|Data de remessa|a ser fornecida (quantidade)|a ser faturado (quantidade)",
        "fr": "Document d'achat|Poste|Date du document|Fournisseur|Article|Désignation|Code de suppression|Division|Quantité de commande|Unité d'achat|Date de livraison|Reste à livrer (quantité)|Reste à facturer (quantité)",
        "fields": "EBELN|EBELP|BEDAT|LIFNR|MATNR|TXZ01|LOEKZ|WERKS|MENGE|MEINS|EINDT|OBMNG|REMNG",
    },
}
LANGUAGES = tuple(HEADERS["MB51"])


def write_sap_exports(folder, as_of=AS_OF, language="en"):
    """Write the three lists as they stand on the morning of `as_of`, and return the folder."""
    movements, stock, orders = [], [], []
    for material in MATERIALS:
        _add_material(material, as_of, movements, stock, orders)
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in {"MB51": movements, "MB52": stock, "ME2M": orders}.items():
        content = xlsx(Sheet1=[HEADERS[name][language].split("|"), *rows])
        (folder / f"{name}_{as_of:%Y%m%d}.xlsx").write_bytes(content)
    return folder


def _add_material(material, as_of, movements, stock, orders):
    named = [material.number, material.name]
    lead_time, rate = timedelta(material.lead_time_days), material.tonnes_a_day

    def move(kind, day, quantity, unit="TO", order=None):
        document = [str(4900000000 + len(movements)), 1]
        row = [*named, PLANT, "0001", kind, *document, day, quantity, unit]
        movements.append([*row, order, "00010" if order else 0])

    def place(day, quantity, still_open=0, deleted=None):
        number = str(4500000000 + len(orders))
        supplier = f"7{material.number}     Supplier of {material.name.lower()}"
        row = [number, 10, day, supplier, *named, deleted, PLANT, quantity, "TO", day + lead_time]
        orders.append([*row, still_open, quantity])
        return number

    for days_ago in range(DAYS_OF_HISTORY, 0, -1):
        day = as_of - timedelta(days_ago)
        if days_ago % 10:
            move("261", day, -rate)
        else:
            move("261", day, -2000 * rate, "KG")
            move("262", day, rate)
            move("311", day, -3 * rate)
            move("311", day, 3 * rate)
        if days_ago % 14 == 0:
            order = place(day - lead_time, 14 * rate)
            move("101", day, 14 * rate, order=order)
            # Released from quality inspection, under the same order number.
            move("321", day + timedelta(5), -14 * rate, order=order)
            move("321", day + timedelta(5), 14 * rate, order=order)
    place(as_of - timedelta(3), 5000, still_open=5000, deleted="L")
    if material.still_to_come:
        order = place(as_of + timedelta(7) - lead_time, 400, material.still_to_come)
        move("101", as_of - timedelta(2), 400, order=order)
        move("102", as_of - timedelta(2), -400, order=order)
        move("101", as_of - timedelta(1), 400 - material.still_to_come, order=order)
    for location, share in (("0001", 0.75), ("0002", 0.25)):
        figures = [share * material.unrestricted, "EUR", 0, share * material.blocked]
        stock.append([*named, PLANT, location, "TO", *figures])
