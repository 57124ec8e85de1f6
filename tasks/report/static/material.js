// One material in full: what to do about it, its stock and orders, and then its standing policy.

const DETAIL_TABLES = [
  "details",
  "orders",
  "forecast",
  "order_changes",
  "run_changes",
  "plan_changes",
  "fits",
  "fit_histograms",
  "findings",
  "bands",
];
const MOST_MATERIAL_ORDERS = 400;
const TONES = { error: "bad", warning: "warn" };

// The view's nodes, or nothing if the plan has no such material.
async function materialView(id) {
  const [plan, network] = await Promise.all(["plan", "network"].map(loadTable));
  // An address without a site leads to the material's first.
  const [row] = [...plan.rowsWhere("key", id), ...plan.rowsWhere("material_id", id)];
  if (!row) return undefined;
  const [details, orders, forecast, ...others] = await Promise.all(DETAIL_TABLES.map(loadTable));
  const [orderChanges, runChanges, planChanges, fits, histograms, findings, [band]] = others.map(
    (table) => table.rowsWhere("key", row.key),
  );
  const detail = details.row(row.index);
  const master = JSON.parse(detail.master_data || "{}");
  const answers = reasons(
    row,
    master,
    fits.find((fit) => fit.variable === "demand"),
  );
  if (planChanges.length)
    answers.push(["How it moved since the last run", prose(planChanges[0].explanation)]);
  const ownOrders = orders.rowsWhere("material", row.index);
  const followUps = orderChanges.map((change) => orderChangeLine(change, row));
  const runsOut = row.status !== "stale" && !Number.isNaN(row.runs_out_on);
  const drawnNetwork = networkPart(row, plan, network);
  const pegging = drawnNetwork && (await loadTable("pegging"));
  const isManaged = row.managed_by === "supplier";
  const body = [
    runsOut && stockoutNotice(row, followUps, ownOrders),
    materialNotices(row),
    isManaged && managedNotice(row, band),
    factList(stockFacts(row)),
    runChanges.length > 0 &&
      part("Why it changed since the last run", paragraph(prose(runChanges[0].explanation))),
    !runsOut && followUps.length > 0 && part("Open orders to follow up", plainList(followUps)),
    drawnNetwork,
    detail.path_days.length > 0 && sawtooth(row, detail, band),
    !isManaged && part("Proposed orders", materialOrders(row, ownOrders)),
    pegging && tracePart(row, ownOrders, { plan, orders, network, pegging }),
    findings.length > 0 && part("Findings", plainList(findings.map(findingLine))),
    forecastPart(row, forecast.rowsWhere("material", row.index)),
    row.plan_status !== "unplanned" && part("Standing policy", factList(policyFacts(row))),
    div("pairs", answers.map(([question, answer]) => part(question, paragraph(answer)))),
    div("pairs", fitParts(row, fits, histograms)),
  ];
  return [materialHeader(row), div("body", body)];
}

const part = (title, ...children) => element("section", {}, heading(title), children);

function plainList(lines) {
  return element(
    "ul",
    { "data-folds-after": 4 },
    lines.map((line) => element("li", {}, line)),
  );
}

function materialHeader(row) {
  const labels = [
    row.name && row.name !== row.material_id && row.material_id,
    row.site_id && `Site ${row.site_id}`,
    row.yard_group !== context.noYard && `Yard group ${row.yard_group}`,
    row.supplier_id && `Supplier ${row.supplier_id}`,
    row.from_site_id && `Supplied by ${row.from_site_id}`,
    row.kind === "make" && "Made here",
  ];
  const title = element("h2", { id: "material-name" }, row.name || row.material_id);
  const close = button("Close", () => close.closest("dialog").close());
  return element(
    "header",
    {},
    element("div", {}, title, small(present(labels).join(" · "))),
    close,
  );
}

function stockoutNotice(row, followUps, orders) {
  const [cause, remedy] = context.stockoutCauses[row.stockout_cause];
  const size = `${amount(row.shortfall)} ${row.unit}`;
  const toPlace = (order) => [
    orderTag(order),
    ` ${isPurchase(order) ? "Order" : `${wayOf(order)}:`} ${quantity(order.quantity)} ${row.unit}, due ${day(order.due_on)}.`,
  ];
  const actions = [
    ...followUps,
    ...orders.filter((order) => order.is_late || order.release_on <= 0).map(toPlace),
  ];
  return element(
    "div",
    { class: "notice bad", id: "runs-out" },
    bold(`Runs out on ${day(row.runs_out_on)},`),
    context.isLost ? ` and ${size} of demand is lost.` : ` short by up to ${size}.`,
    paragraph(bold("Why: "), cause.replace("{day}", day(row.earliest_due_on))),
    paragraph(bold("What to do: "), remedy),
    actions.length > 0 && plainList(actions),
  );
}

function materialNotices(row) {
  if (row.status === "stale") {
    const text =
      "It could not be planned today. Nothing below reflects today’s stock or demand.";
    return notice("warn", bold(`Stale: this is the plan of ${day(row.planned_as_of)}. `), text);
  }
  return [
    row.opening_stock_assumed &&
      notice(
        "warn",
        bold("No stock count was given. "),
        "Its stock, and its deliveries until a new order can arrive, are assumed. Check both before you order.",
      ),
    row.plan_status !== "planned" &&
      notice(
        "warn",
        bold("No standing policy fits its yard. "),
        "Its orders and its projected stock are today’s.",
        row.plan_status === "stale" &&
          ` The other figures are from the plan of ${day(row.planned_as_of)}.`,
      ),
    row.safety_stock_given_up > 0 &&
      notice(
        "warn",
        bold(`Up to ${amount(row.safety_stock_given_up)} ${row.unit} of its safety stock is given up `),
        "so that the orders fit the yard. The risk of running out is higher than the one accepted.",
      ),
    row.blocked_stock > 0 &&
      notice(
        "",
        `Another ${amount(row.blocked_stock)} ${row.unit} is blocked. It takes space, and is not counted on.`,
      ),
    row.held_up_until >= 0 &&
      !["sender", "part"].includes(row.stockout_cause) &&
      notice(
        "warn",
        bold(`${row.kind === "make" ? "A part" : row.from_site_id} is short. `),
        `The ${context.kinds[row.kind].order}s due up to ${day(row.held_up_until)} are cut or come later.`,
      ),
    row.demand_per_day === 0 && notice("", "No demand is expected for it."),
  ];
}

function managedNotice(row, band) {
  const side = row.opening_stock < band?.minimum ? "below" : row.opening_stock > band?.maximum && "above";
  const isOutside = side && !row.opening_stock_assumed && row.status !== "stale";
  return notice(
    isOutside ? "warn" : "",
    bold(`${row.supplier_id || "Its supplier"} manages this stock, so you place no orders. `),
    band?.maximum >= 0 &&
      `It is to keep between ${amount(band.minimum)} and ${amount(band.maximum)} ${row.unit}. `,
    isOutside && `The stock is ${side} that band.`,
  );
}

function stockFacts(row) {
  const inUnit = (value) => measure(amount(value), row.unit);
  const stockLabel = row.status === "stale" ? `Stock on ${day(row.starts_on)}` : "In stock";
  const money = (label, value) => value > 0 && [label, measure(amount(value), context.currency)];
  return [
    [row.opening_stock_assumed ? "Assumed stock" : stockLabel, inUnit(row.opening_stock)],
    row.consigned_stock > 0 && ["Consigned", inUnit(row.consigned_stock)],
    ["On order", inUnit(row.on_order)],
    ["Demand a day", inUnit(row.demand_per_day)],
    money(row.is_dead ? "Dead stock" : "Stock value", row.stock_value),
    money("Beyond a year of use", row.excess_value),
  ].filter(Boolean);
}

function policyFacts(row) {
  const inUnit = (value) => measure(amount(value), row.unit);
  return [
    ["Order every", row.orders > 0 ? daysMeasure(row.interval_days) : "-"],
    ["Order quantity", inUnit(row.order_quantity)],
    ["Safety stock", inUnit(row.safety_stock)],
    ["Reorder point", inUnit(row.reorder_point)],
  ];
}

function materialFigure(row, detail, span) {
  const fromToday = (offsets) => offsets.map((offset) => offset + row.starts_on);
  return stockFigure({
    days: fromToday(detail.path_days),
    stock: detail.path_stock,
    limit: detail.safety_path_days.length
      ? limitCurve(fromToday(detail.safety_path_days), detail.safety_path_stock, COLOURS.reserve)
      : row.safety_stock,
    limitColour: COLOURS.reserve,
    isStale: row.status === "stale",
    lastDay: row.starts_on + span,
  });
}

// Small charts beside the materials that run out. Each is drawn when its row is shown.
async function showSparks() {
  const cells = document.querySelectorAll(".spark:empty");
  if (!cells.length) return;
  const [plan, details] = await Promise.all([loadTable("plan"), loadTable("details")]);
  for (const cell of cells) {
    const index = plan.columns.key.indexOf(decodeURIComponent(cell.dataset.material));
    const [row, detail] = [plan.row(index), details.row(index)];
    // The curve counts on the open order's being hurried, so it would show no stock-out.
    if (!detail.path_days?.length || row.stockout_cause === "open_order") continue;
    const span = 1.5 * Math.max(row.runs_out_on, row.planned_lead_time_days || 0, 10);
    cell.append(spark("Projected stock", materialFigure(row, detail, span)));
  }
}

function sawtooth(row, detail, band) {
  const isStale = row.status === "stale";
  const draw = (span) => {
    const figure = materialFigure(row, detail, span);
    const hasBand = band?.maximum >= 0;
    if (hasBand) {
      figure.shapes.push(level(band.maximum, COLOURS.limit));
      figure.yaxis.range[1] = Math.max(figure.yaxis.range[1], band.maximum * 1.08);
    }
    const legend = [
      [isStale ? "stale" : "stock", `Stock (${row.unit})`],
      ["reserve", hasBand ? "Minimum" : "Safety stock"],
      hasBand && ["limit", "Maximum"],
      figure.yaxis.range[0] < 0 && ["backlog", "Unmet demand"],
    ];
    holder.replaceChildren(chart("Projected stock by day", figure, legend));
  };
  // Some 25 teeth can be told apart; the lead time shows what can no longer be changed.
  const readableDays = Math.max(
    25 * row.interval_days || Infinity,
    1.5 * row.planned_lead_time_days || 0,
    row.runs_out_on + 10 || 0,
  );
  const spans = [30, 90, 180].filter((span) => span < context.horizonDays);
  const options = [...spans.map((span) => [span, `${span} days`]), [Infinity, "Whole horizon"]];
  const period = choice("Period", options, () => draw(Number(period.value)));
  period.value = spans.find((span) => span >= readableDays) ?? Infinity;
  const holder = div("sawtooth");
  draw(Number(period.value));
  const ifHurried = row.stockout_unless_hurried_on >= 0 ? ", if open orders are hurried" : "";
  const header = element("header", {}, heading(`Projected stock${ifHurried}`), spans.length > 0 && period);
  return element("section", {}, header, holder, stockBalance(row));
}

function forecastPart(row, periods) {
  if (!periods.length) return undefined;
  const perDay = (period) => period.quantity / (period.period_end + 1 - period.period_start);
  const figure = stockFigure({
    days: periods.flatMap((period) => [period.period_start, period.period_end + 1]),
    stock: periods.flatMap((period) => [perDay(period), perDay(period)]),
  });
  const total = periods.reduce((sum, period) => sum + period.quantity, 0);
  return part(
    "Forecast",
    chart("Forecast of demand by day", figure, [["stock", `Demand a day (${row.unit})`]]),
    paragraph(
      `Its orders follow this forecast from past use: ${amount(total)} ${row.unit} up to ${day(periods.at(-1).period_end)}.`,
    ),
  );
}

function stockBalance(row) {
  const drawn = row.dependent_demand || 0;
  const terms = [
    ["+", row.assumed_receipts, row.managed_by === "supplier" ? "from its supplier" : "assumed to be on its way"],
    ["+", row.open_order_receipts, "on order"],
    ["+", row.proposed_receipts, "proposed"],
    ["−", row.demand - (row.lost_demand || 0) - drawn, "used"],
    ["−", drawn, "sent on or made into others"],
    ["−", row.expiring, "expiring"],
  ].filter(([, value]) => value > 1e-9 * drawn);
  const sum = terms.map(([sign, value, words]) => ` ${sign} ${amount(value)} ${words}`).join("");
  const text = `${amount(row.opening_stock)} at the start${sum} = ${amount(row.closing_stock)} ${row.unit} at the end of the horizon.`;
  return terms.length > 0 && element("p", { class: "hint" }, text);
}

function fitParts(row, fits, histograms) {
  const variables = [
    ["demand", "How its demand varies", row.unit, NaN],
    ["lead_time", "How its lead time varies", "days", row.planned_lead_time_days],
  ];
  return variables.map(([variable, title, unit, planned]) => {
    const fit = fits.find((entry) => entry.variable === variable);
    const histogram = histograms.find(
      (entry) => entry.variable === variable && entry.observed_share.length,
    );
    if (variable === "demand" && isOnlyDrawnOn(row))
      return part(title, paragraph("It varies as the use at the stages that it supplies does."));
    const drawing = histogram
      ? histogramChart(title, histogram, fit, unit, planned)
      : emptyNote("No history of its own to draw.");
    // Fits are today's, while a stale plan was made from earlier ones.
    const caveat =
      row.status === "stale" && fit && " This fit is today’s; the stale plan did not use it.";
    return part(title, drawing, paragraph(prose(fit?.explanation), caveat));
  });
}

function histogramChart(title, histogram, fit, unit, planned) {
  const { measure: text } = histogram;
  const axis = /days/i.test(text) && unit === "days" ? text : `${text} (${unit})`;
  const figure = histogramFigure(histogram);
  if (planned >= 0) figure.shapes = [mark(planned, COLOURS.reserve)];
  return chart(title, figure, [
    ["axis", axis.charAt(0).toUpperCase() + axis.slice(1)],
    ["bars", "Observed"],
    ["stock", fit?.family ? `Fitted (${fit.family.replaceAll("_", " ")})` : "Fitted"],
    planned >= 0 && ["reserve", "Planned lead time"],
  ]);
}

function findingLine({ severity, message, file, row }) {
  const place = file && [" ", small(Number.isNaN(row) ? file : `${file}, row ${row}`)];
  return [tag(context.severities[severity], TONES[severity]), " ", prose(message), place];
}

function orderChangeLine(change, row) {
  const action = context.actions[change.action] ?? change.action;
  const request = Number.isNaN(change.suggested_due_on)
    ? ""
    : `; ask for ${day(change.suggested_due_on)}`;
  return [
    change.status === "stale" ? tag(`Stale: ${action}`) : tag(action, "info"),
    " ",
    bold(change.order_id),
    `, ${quantity(change.quantity)} ${row.unit}, due ${day(change.due_on)}${request}. `,
    change.reason,
  ];
}

function materialOrders(row, orders) {
  if (!orders.length) return emptyNote("None within the horizon.");
  const header = (text, kind) => element("th", { scope: "col", class: kind }, text);
  const hasTerms = Boolean(context.dayReasons) && orders.some(isPurchase);
  const hasWays = orders.some((order) => order.kind !== row.kind && !isPurchase(order));
  const { verb } = context.kinds[row.kind || "buy"];
  const line = (order) =>
    element(
      "tr",
      { class: order.status === "stale" && "stale" },
      element("td", {}, day(order.release_on), " ", orderTag(order)),
      element("td", { class: "number" }, measure(quantity(order.quantity), row.unit)),
      element("td", {}, day(order.due_on)),
      hasWays && element("td", {}, wayOf(order)),
      hasTerms && element("td", {}, isPurchase(order) && (order.supplier_id || row.supplier_id)),
      hasTerms && element("td", { class: "why" }, whyOrdered(order, row.unit)),
    );
  const head = element(
    "tr",
    {},
    [header(`${verb} on`), header("Quantity", "number"), header("Due")],
    hasWays && header("Kind"),
    hasTerms && [header("Supplier"), header("Why")],
  );
  const lines = orders.slice(0, MOST_MATERIAL_ORDERS).map(line);
  return [
    element(
      "table",
      { "data-folds-after": 6 },
      element("thead", {}, head),
      element("tbody", {}, lines),
    ),
    orders.length > lines.length &&
      paragraph(`All ${amount(orders.length)} are in the table of orders.`),
  ];
}
