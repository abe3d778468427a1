// Writes classic NetCDF files by the specification, for the reader's tests.

const TYPES = {
  byte: [1, 1, "writeInt8"],
  char: [2, 1],
  short: [3, 2, "writeInt16BE"],
  int: [4, 4, "writeInt32BE"],
  float: [5, 4, "writeFloatBE"],
  double: [6, 8, "writeDoubleBE"],
};

function encode(type, values) {
  const [, size, write] = TYPES[type];
  const bytes = Buffer.alloc(size * values.length);
  Array.from(values).forEach((value, i) => {
    bytes[write](value, i * size);
  });
  return bytes;
}

const pad = (bytes) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);

/**
 * `dimensions` are lengths by name. A variable is `{ on, type, values, ...attributes }`, and a numeric attribute is a
 * number of the variable's type, or `[type, ...numbers]`.
 */
export function classicFile(dimensions, variables, { version = 1, record = undefined } = {}) {
  const int = (value, isWide = false) => encode("int", isWide ? [0, value] : [value]);
  const count = (value) => int(value, version === 5);
  const text = (string) => Buffer.concat([count(Buffer.byteLength(string)), pad(Buffer.from(string))]);
  const list = (tag, table, item) =>
    Buffer.concat([
      int(tag),
      count(Object.keys(table).length),
      ...Object.entries(table).flatMap(([name, value]) => [text(name), ...item(value, name)]),
    ]);
  const attribute = (own) => (value) => {
    const [type, ...numbers] = Array.isArray(value) ? value : [own, value];
    return typeof value === "string"
      ? [int(2), text(value)]
      : [int(TYPES[type][0]), count(numbers.length), pad(encode(type, numbers))];
  };
  const records = dimensions[record] ?? 0;
  const inRecords = Object.keys(variables).filter((name) => record && variables[name].on[0] === record);
  const fixed = Object.keys(variables).filter((name) => !inRecords.includes(name));
  const slab = (name, index = 0) => {
    const { type = "double", values } = variables[name];
    const length = values.length / (inRecords.includes(name) ? records : 1);
    const bytes = encode(type, values.slice(index * length, (index + 1) * length));
    return inRecords.length === 1 && inRecords[0] === name ? bytes : pad(bytes);
  };
  const header = (start) => {
    const order = [...fixed, ...inRecords];
    const begin = (name) =>
      order.slice(0, order.indexOf(name)).reduce((at, earlier) => at + slab(earlier).length, start);
    return Buffer.concat([
      Buffer.from(`CDF${String.fromCharCode(version)}`),
      count(records),
      list(10, dimensions, (length, name) => [count(name === record ? 0 : length)]),
      list(12, {}),
      list(11, variables, ({ on, type = "double", values: _values, ...attributes }, name) => [
        count(on.length),
        ...on.map((dimension) => count(Object.keys(dimensions).indexOf(dimension))),
        list(12, attributes, attribute(type)),
        int(TYPES[type][0]),
        count(pad(slab(name)).length),
        int(begin(name), version > 1),
      ]),
    ]);
  };
  const recordSlabs = Array.from({ length: records }, (_, index) => inRecords.map((name) => slab(name, index))).flat();
  return Buffer.concat([header(header(0).length), ...fixed.map((name) => slab(name)), ...recordSlabs]);
}

export const series = (count, first, step) => Array.from({ length: count }, (_, i) => first + i * step);

/** Global maps at 10 degrees, from functions of latitude, longitude and record. Records are 30.4 days apart by default. */
export function mapFile(
  fields,
  {
    units = undefined,
    records = 1,
    time = undefined,
    times = series(records, 0, 30.4),
    latitudes = series(18, -85, 10),
    extra = {},
  } = {},
) {
  const longitudes = series(36, 0, 10);
  const on = times.length > 1 ? ["time", "lat", "lon"] : ["lat", "lon"];
  const values = (field) =>
    times.flatMap((_, record) => latitudes.flatMap((y) => longitudes.map((x) => field(y, x, record))));
  return classicFile(
    { time: times.length, lat: latitudes.length, lon: 36, two: 2 },
    {
      lat: { on: ["lat"], values: latitudes, units: "degrees_north" },
      lon: { on: ["lon"], values: longitudes, units: "degrees_east" },
      ...(time && times.length > 1 && { time: { on: ["time"], values: times, units: time, bounds: "time_bnds" } }),
      ...Object.fromEntries(
        Object.entries(fields).map(([name, field]) => [name, { on, values: values(field), ...(units && { units }) }]),
      ),
      ...extra,
    },
  );
}
