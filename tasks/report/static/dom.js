// Builds elements. Children are appended as text or nodes and never parsed, so a name stays text.

function element(name, attributes, ...children) {
  const node = document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
    else if (value !== false && value !== undefined) node.setAttribute(key, value);
  }
  node.append(...present(children));
  return node;
}

const present = (children) => children.flat(Infinity).filter(Boolean);
const div = (classes, ...children) => element("div", { class: classes }, children);
const tag = (text, tone = "") => element("span", { class: `tag ${tone}` }, text);
const small = (text) => element("small", {}, text);
const heading = (...children) => element("h3", {}, children);
const paragraph = (...children) => element("p", {}, children);
const bold = (text) => element("b", {}, text);
const emptyNote = (text) => element("p", { class: "empty" }, text);
const emptyCard = (text) => element("p", { class: "card empty" }, text);
const notice = (tone, ...children) => element("p", { class: `notice ${tone}` }, children);
const button = (text, onclick) => element("button", { type: "button", onclick }, text);

// A message, with its `quoted names` set as code.
function prose(message = "") {
  return message
    .split(/`([^`]+)`/)
    .map((text, place) => (place % 2 ? element("code", {}, text) : text));
}

function measure(figure, unit) {
  if (figure === "-") return figure;
  const label = element("span", { class: "unit" }, unit);
  return element("span", { class: "measure" }, figure, " ", label);
}

const daysMeasure = (days) => (Number.isNaN(days) ? "-" : measure(...duration(days).split(" ")));

// `key` tells the material from the same at other sites.
const materialAddress = (key) => `#material=${encodeURIComponent(key)}`;

function materialLink({ key, material_id: id, name, site_id }) {
  const link = element("a", { href: materialAddress(key) }, name || id);
  return [link, [name && name !== id && [" ", small(id)], key !== id && [" ", tag(site_id, "site")]]];
}

// `facts` is a list of [label, value].
function factList(facts) {
  const pair = ([label, value]) =>
    element("div", {}, element("dt", {}, label), element("dd", {}, value));
  return element("dl", { class: "facts" }, facts.map(pair));
}

// `options` is a list of [value, text].
function choice(label, options, onchange) {
  const items = options.map(([value, text]) => element("option", { value }, text));
  return element("select", { "aria-label": label, onchange }, items);
}

function searchBox(label, oninput) {
  return element("input", { type: "search", placeholder: label, "aria-label": label, oninput });
}

// Hides the rows of a long table or list behind a button. Print shows them all.
function fold(list) {
  const rows = [...list.querySelectorAll(":scope > li, :scope > tbody > tr:not(.heading)")];
  let shown = Number(list.dataset.foldsAfter);
  // A purchase order is not cut in two, unless it is a long one. Its heading stays in view.
  const headings = [...list.querySelectorAll(".heading")];
  const rest = rows.slice(shown).filter((row) => row.parentNode === rows[shown - 1].parentNode);
  if (headings.length && rest.length <= shown) shown += rest.length;
  const extra = [...rows.slice(shown), ...headings.slice(shown)];
  if (rows.length - shown < 2) return;
  const toggle = button("", () => show(extra[0].classList.contains("folded")));
  const show = (isOpen) => {
    for (const row of extra) row.classList.toggle("folded", !isOpen);
    toggle.textContent = isOpen ? "Show fewer" : `Show ${amount(rows.length - shown)} more${headings.length ? " lines" : ""}`;
    toggle.setAttribute("aria-expanded", isOpen);
  };
  toggle.className = "unfold";
  show(false);
  list.after(toggle);
}

// The site menu, which a plan of one site lacks.
const siteMenu = document.getElementById("site");
const onSiteChange = (apply) => siteMenu?.addEventListener("change", apply);
const isAtChosenSite = (siteId) => !siteMenu?.value || siteMenu.value === siteId;
