// Starts the page, and keeps the material view in step with the address: #material=ID.

const MATERIAL_ADDRESS = "#material=";
const dialog = document.getElementById("material");
let cameFromPage = false;

function addressedMaterial() {
  if (!location.hash.startsWith(MATERIAL_ADDRESS)) return undefined;
  try {
    return decodeURIComponent(location.hash.slice(MATERIAL_ADDRESS.length));
  } catch {
    return undefined;
  }
}

async function followAddress() {
  const id = addressedMaterial();
  const view = id === undefined ? undefined : await materialView(id);
  if (id !== addressedMaterial()) return;
  if (!view) return dialog.close();
  dialog.replaceChildren(...view);
  dialog.querySelectorAll("[data-folds-after]").forEach(fold);
  if (!dialog.open) dialog.showModal();
  dialog.scrollTop = 0;
}

function leaveMaterial() {
  if (dialog.open) return;
  dialog.replaceChildren();
  if (addressedMaterial() === undefined) return;
  if (cameFromPage) history.back();
  else history.replaceState(null, "", "#");
}

// One material takes another's place in the history, so that closing it leads back to the page.
function goToStage(event) {
  const link = event.target.closest("a[href]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  location.replace(link.href);
}

// A page left open, or a night without a run, must not pass for today's plan.
function warnIfOld() {
  const now = new Date();
  const age = (Date.UTC(now.getFullYear(), now.getMonth(), now.getDate()) - TODAY_MS) / DAY_MS;
  const warning = document.getElementById("old-plan");
  warning.hidden = age < 1;
  warning.replaceChildren(
    bold(`This plan is ${counted(age, "day")} old.`),
    ` “Today” on this page means ${day(0)} ${context.today.slice(0, 4)}.`,
  );
}

function markCurrentSection() {
  const all = [...document.querySelectorAll("nav a")];
  for (const link of all) link.hidden = !document.querySelector(link.hash);
  const links = all.filter((link) => !link.hidden);
  const hasBegun = (link) =>
    document.querySelector(link.hash).getBoundingClientRect().top < innerHeight / 3;
  const current = links.findLast(hasBegun) ?? links[0];
  for (const link of links) link.setAttribute("aria-current", link === current);
}

// Each site has the first sections for itself, in a template.
function followSiteMenu() {
  const sections = new Map([["", document.getElementById("of-site")]]);
  onSiteChange(async () => {
    const site = siteMenu.value;
    if (!sections.has(site)) {
      const templates = [...document.querySelectorAll("template[data-site]")];
      const { content } = templates.find(({ dataset }) => dataset.site === site);
      sections.set(site, document.importNode(content.firstElementChild, true));
      sections.get(site).querySelectorAll("[data-folds-after]").forEach(fold);
    }
    document.getElementById("of-site").replaceWith(sections.get(site));
    markCurrentSection();
    warnIfOld();
    await showSparks();
  });
}

async function start() {
  followSiteMenu();
  document.querySelectorAll("[data-folds-after]").forEach(fold);
  warnIfOld();
  markCurrentSection();
  document.addEventListener("visibilitychange", warnIfOld);
  addEventListener("scroll", markCurrentSection, { passive: true });
  addEventListener("hashchange", () => {
    if (!dialog.open) cameFromPage = true;
    followAddress();
  });
  dialog.addEventListener("close", leaveMaterial);
  dialog.addEventListener("click", goToStage);
  dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());
  const place = (section) => document.querySelector(`#${section} .content`);
  await Promise.all([showPlan(place("plan")), showOrders(place("orders"))]);
  await showYards(place("yards"));
  await Promise.all([followAddress(), showSparks()]);
  document.body.dataset.ready = "";
}

addEventListener("unhandledrejection", () => (document.getElementById("failure").hidden = false));
start();
