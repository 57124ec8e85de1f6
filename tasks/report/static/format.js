// Figures and days, as formats.py shows them in the rest of the page.

const DAY_MS = 86_400_000;
const DAYS_WITHOUT_YEAR = 120;
const TODAY_MS = Date.parse(context.today);
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

const numberFormat = (options) => new Intl.NumberFormat("en-US", options).format;
const whole = numberFormat({ maximumFractionDigits: 0, roundingMode: "halfEven" });
const threeDigits = numberFormat({ maximumSignificantDigits: 3 });
const toTheCent = numberFormat({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
const finerThanCents = numberFormat({ minimumFractionDigits: 2, maximumFractionDigits: 5 });
const price = (value) => (value >= 100 ? toTheCent : finerThanCents)(value);
const oneDecimal = numberFormat({ maximumFractionDigits: 1 });
const threeDecimals = numberFormat({ maximumFractionDigits: 3 });

function amount(value) {
  if (!Number.isFinite(value)) return "-";
  return Math.abs(value) >= 100 ? whole(value) : threeDigits(value);
}

function quantity(value) {
  const isRoundLot = Math.abs(value - Number(value.toFixed(3))) <= Math.abs(value) * 1e-13;
  return isRoundLot ? threeDecimals(value) : amount(value);
}

function percent(share) {
  if (Number.isNaN(share)) return "-";
  return share > 0 && share < 0.001 ? "<0.1%" : `${oneDecimal(share * 100)}%`;
}

function counted(count, noun) {
  return `${amount(count)} ${noun}${amount(count) === "1" ? "" : "s"}`;
}

const dayCount = (days) => (days >= 100 ? whole(days) : oneDecimal(days));
const duration = (days) => `${dayCount(days)} ${dayCount(days) === "1" ? "day" : "days"}`;
const timeOf = (daysFromToday) => TODAY_MS + daysFromToday * DAY_MS;

function day(daysFromToday) {
  if (Number.isNaN(daysFromToday)) return "-";
  const date = new Date(timeOf(daysFromToday));
  const text = `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
  return Math.abs(daysFromToday) <= DAYS_WITHOUT_YEAR ? text : `${text} ${date.getUTCFullYear()}`;
}
