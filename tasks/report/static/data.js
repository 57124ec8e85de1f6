// Unpacks the tables that packing.py put in the page. A day is a number: days from today.

const context = JSON.parse(document.getElementById("context").textContent);

async function inflate(base64) {
  const characters = atob(base64);
  const bytes = new Uint8Array(characters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = characters.charCodeAt(index);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function inflateText(base64) {
  return new TextDecoder().decode(await inflate(base64));
}

async function inflateNumbers(base64, ArrayType) {
  const shuffled = await inflate(base64);
  const width = ArrayType.BYTES_PER_ELEMENT;
  const length = shuffled.length / width;
  const bytes = new Uint8Array(shuffled.length);
  for (let byte = 0; byte < width; byte++) {
    for (let row = 0; row < length; row++)
      bytes[row * width + byte] = shuffled[byte * length + row];
  }
  return new ArrayType(bytes.buffer);
}

async function unpackColumn(column) {
  if ("texts" in column) {
    const texts = JSON.parse(await inflateText(column.texts));
    const codes = await inflateNumbers(column.int32, Int32Array);
    return Array.from(codes, (code) => (code < 0 ? "" : texts[code]));
  }
  if ("float64" in column) return inflateNumbers(column.float64, Float64Array);
  if ("uint8" in column) return inflateNumbers(column.uint8, Uint8Array);
  const numbers = await inflateNumbers(column.float32, Float32Array);
  if (!("ends" in column)) return numbers;
  const ends = await inflateNumbers(column.ends, Int32Array);
  return Array.from(ends.subarray(1), (end, row) => numbers.subarray(ends[row], end));
}

// Missing text is "", and a missing number or day is NaN.
class Table {
  constructor(length, columns) {
    this.length = length;
    this.columns = columns;
  }

  row(index) {
    const cells = Object.entries(this.columns).map(([name, values]) => [name, values[index]]);
    return { ...Object.fromEntries(cells), index };
  }

  indices() {
    return new Uint32Array(this.length).map((_, index) => index);
  }

  rowsWhere(name, value) {
    const values = this.columns[name];
    const found = this.indices().filter((index) => values[index] === value);
    return Array.from(found, (index) => this.row(index));
  }
}

async function unpackTable(name) {
  const { length, columns } = JSON.parse(document.getElementById(`table-${name}`).textContent);
  const unpacked = await Promise.all(
    Object.entries(columns).map(async ([key, column]) => [key, await unpackColumn(column)]),
  );
  return new Table(length, Object.fromEntries(unpacked));
}

const loadedTables = new Map();

function loadTable(name) {
  if (!loadedTables.has(name)) loadedTables.set(name, unpackTable(name));
  return loadedTables.get(name);
}
