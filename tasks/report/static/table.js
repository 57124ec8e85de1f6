// Paging and sorting. Only one page of rows is ever in the document.

const ROWS_PER_PAGE = 25;
const MOST_PRINTED_ROWS = 500;
const textOrder = new Intl.Collator(undefined, { numeric: true }).compare;

// Shows a list of row numbers through `draw`, a page at a time.
class Pager {
  constructor(noun, size, draw) {
    Object.assign(this, { noun, size, draw, start: 0, rows: [] });
    this.status = element("span", { role: "status" });
    this.previous = button("Previous", () => this.turn(-1));
    this.next = button("Next", () => this.turn(1));
    this.node = div("pager", this.status, this.previous, this.next);
  }

  setRows(rows) {
    this.rows = rows;
    this.start = 0;
    this.show();
  }

  turn(pages) {
    this.start += pages * this.size;
    this.show();
    const list = this.node.parentElement;
    if (list.getBoundingClientRect().top < 0) list.scrollIntoView();
  }

  show(start = this.start, size = this.size) {
    const total = this.rows.length;
    const end = Math.min(start + size, total);
    const range = total > size ? `${amount(start + 1)}–${amount(end)} of ` : "";
    this.status.textContent = range + counted(total, this.noun);
    this.previous.disabled = start === 0;
    this.next.disabled = end === total;
    this.previous.hidden = this.next.hidden = total <= size;
    this.draw(Array.from(this.rows.slice(start, end)));
  }
}

// Each text's place in sorted order, so that sorting compares numbers only.
function ranks(texts) {
  const rankOf = new Map([...new Set(texts)].sort(textOrder).map((text, rank) => [text, rank]));
  return Float64Array.from(texts, (text) => (text ? rankOf.get(text) : NaN));
}

// Ties keep their order, and missing values come last either way.
function sortedRows(rows, keys, direction) {
  const isMissing = (row) => Number.isNaN(keys[row]);
  const order = (a, b) => isMissing(a) - isMissing(b) || direction * (keys[a] - keys[b]) || a - b;
  return rows.slice().sort(order);
}

// A column is { label, kind, cell(row), keys() }: `keys` gives one number a row to sort by.
class SortableTable {
  constructor({ table, columns, noun, sortBy, whenEmpty }) {
    Object.assign(this, { table, columns, whenEmpty, sortColumn: columns[sortBy], direction: 1 });
    this.keys = new Map();
    this.headers = columns.map((column) => this.header(column));
    this.body = element("tbody", {});
    this.pager = new Pager(noun, ROWS_PER_PAGE, (rows) => this.draw(rows));
    const head = element("thead", {}, element("tr", {}, this.headers));
    const grid = element("table", { class: "sortable" }, head, this.body);
    this.nodes = [div("scrolls", grid), this.pager.node];
    addEventListener("beforeprint", () => this.pager.show(0, MOST_PRINTED_ROWS));
    addEventListener("afterprint", () => this.pager.show());
  }

  // Browsers leave buttons out when they repeat a header on further printed pages.
  header(column) {
    const sorter = button(column.label, () => this.sort(column));
    const printed = element("span", { class: "on-paper" }, column.label);
    return element("th", { scope: "col", class: column.kind }, sorter, printed);
  }

  filter(keeps) {
    this.kept = this.table.indices().filter(keeps);
    this.refresh();
  }

  sort(column) {
    const first = column.kind === "number" ? -1 : 1;
    this.direction = column === this.sortColumn ? -this.direction : first;
    this.sortColumn = column;
    this.refresh();
  }

  refresh() {
    const { sortColumn, direction, keys } = this;
    if (!keys.has(sortColumn)) keys.set(sortColumn, sortColumn.keys());
    const order = direction > 0 ? "ascending" : "descending";
    this.headers.forEach((header, place) =>
      header.setAttribute("aria-sort", this.columns[place] === sortColumn ? order : "none"),
    );
    this.pager.setRows(sortedRows(this.kept, keys.get(sortColumn), direction));
  }

  draw(indices) {
    const rows = indices.map((index) => this.rowNode(this.table.row(index)));
    const note = element("td", { colspan: this.columns.length }, emptyNote(this.whenEmpty));
    this.body.replaceChildren(...(rows.length ? rows : [element("tr", {}, note)]));
  }

  rowNode(row) {
    const cells = this.columns.map(({ kind, cell }, place) =>
      element(place ? "td" : "th", { class: kind, scope: !place && "row" }, cell(row)),
    );
    return element("tr", { class: row.status === "stale" && "stale" }, cells);
  }
}

// Whether a row's texts hold every word that was typed.
function matcher(query, ...columns) {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  return (row) =>
    words.every((word) => columns.some((texts) => texts[row].toLowerCase().includes(word)));
}

// The search box and menus above a table. On paper, a line says how they were set.
function toolbar(...controls) {
  const summary = element("p", { class: "on-paper hint" });
  addEventListener("beforeprint", () => {
    const settings = present(controls).map(
      (control) => control.selectedOptions?.[0].text ?? control.value,
    );
    summary.textContent = present(settings).join(" · ");
  });
  return [div("toolbar", controls), summary];
}
