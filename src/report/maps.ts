// Maps and sections, as inline SVG.

import type { Field, Grid } from "../grids/grid.js";
import { intervalAt, LatLonGrid } from "../grids/lat-lon-grid.js";
import { namedGrid } from "../grids/named-grids.js";
import { Regridder } from "../grids/regridder.js";
import { ColourScale, type Ramp } from "./colour-scale.js";
import { d3 } from "./d3.js";
import { type Caption, figure, HEIGHT, label, round, WIDTH } from "./frame.js";
import { type Html, html } from "./html.js";
import { paletteImage } from "./png.js";

const degrees = (value: number, positive: string, negative: string): string =>
  `${Math.abs(value)}°${value % 180 === 0 ? "" : value > 0 ? positive : negative}`;

export function colourBar({ thresholds, palette }: ColourScale): Html {
  const width = WIDTH / (thresholds.length + 1);
  const isLabelled = (index: number): boolean => thresholds.length <= 10 || (index - thresholds.indexOf(0)) % 2 === 0;
  return html`${palette.slice(0, -1).map((colour, band) => html`<rect x="${round(band * width)}" width="${round(width + 0.2)}" height="10" fill="rgb(${colour.join()})"/>`)}
${thresholds.map((value, index) => isLabelled(index) && html`<text x="${round((index + 1) * width)}" y="22" text-anchor="middle">${label(value)}</text>`)}`;
}

function raster(scale: ColourScale, width: number, height: number, valueAt: (x: number, y: number) => number): Html {
  const image = paletteImage(width, height, scale.palette, (x, y) => scale.indexOf(valueAt(x, y)));
  return html`<image width="${WIDTH}" height="${HEIGHT}" preserveAspectRatio="none" href="${image}"/>`;
}

/** The cell of the grid under each pixel's column and row, at one pixel a degree from 180W and 90N; -1 outside it. */
function pixelCells({ latitude, longitude, rows, columns }: LatLonGrid): { column: number[]; row: number[] } {
  const inside = (index: number, count: number): number => (index < count ? index : -1);
  const west = longitude.edges[0];
  return {
    column: Array.from({ length: 360 }, (_, x) =>
      inside(intervalAt(longitude.edges, west + ((((x - 179.5 - west) % 360) + 360) % 360)), columns),
    ),
    row: Array.from({ length: 180 }, (_, y) => inside(intervalAt(latitude.edges, 89.5 - y), rows)),
  };
}

function pixelValues(grid: Grid, field: Field): (x: number, y: number) => number {
  if (!(grid instanceof LatLonGrid)) {
    const regular = namedGrid("r180x90");
    return pixelValues(regular, new Regridder(grid, regular, "nearest").apply(field));
  }
  const { column, row } = pixelCells(grid);
  return (x, y) => (column[x] < 0 || row[y] < 0 ? Number.NaN : field[row[y] * grid.columns + column[x]]);
}

const COAST_ID = "coast";

/** The outline of the land, for the page to hold once and every map to draw. */
export function coastline(grid: Grid, landFraction: Field): Html {
  const landAt = pixelValues(grid, landFraction);
  const values = Array.from({ length: 360 * 180 }, (_, at) => landAt(at % 360, Math.floor(at / 360)));
  const rings = d3("contour").contours().size([360, 180]).contour(values, 0.5).coordinates.flat();
  const isOnFrame = ([x, y]: number[]): boolean => x <= 0 || x >= 360 || y <= 0 || y >= 180;
  const path = rings
    .map((ring) =>
      ring
        .map(
          (point, i) =>
            `${i === 0 || isOnFrame(point) || isOnFrame(ring[i - 1]) ? "M" : "L"}${round(point[0])} ${round(point[1])}`,
        )
        .join(""),
    )
    .join("");
  return html`<path id="${COAST_ID}" d="${path}" transform="scale(${WIDTH / 360})" fill="none" stroke="#111" stroke-width="0.45"/>`;
}

const LATITUDE_TICKS = [-90, -60, -30, 0, 30, 60, 90].map(
  (value) => [(value + 90) / 180, degrees(value, "N", "S")] as const,
);
const LONGITUDE_TICKS = [-180, -120, -60, 0, 60, 120, 180].map(
  (value) => [(value + 180) / 360, degrees(value, "E", "W")] as const,
);

/** Missing values are grey. */
export function mapFigure(caption: Caption, grid: Grid, field: Field, ramp: Ramp): Html {
  const scale = new ColourScale(field, ramp);
  return figure(
    caption,
    [raster(scale, 360, 180, pixelValues(grid, field)), html`<use href="#${COAST_ID}"/>`],
    LONGITUDE_TICKS,
    LATITUDE_TICKS,
    colourBar(scale),
  );
}

/** `values` is [pressure][latitude], with pressures in Pa descending. It is drawn interpolated. */
export function sectionFigure(
  caption: Caption,
  latitudes: Float64Array,
  pressures: readonly number[],
  values: Float64Array,
  ramp: Ramp,
): Html {
  const scale = new ColourScale(values, ramp);
  const [bottom, top] = [pressures[0], pressures[pressures.length - 1]];
  const locate = (axis: ArrayLike<number>, value: number): [number, number] => {
    const index = Math.max(0, Math.min(axis.length - 2, intervalAt(axis, value)));
    return [index, Math.max(0, Math.min(1, (value - axis[index]) / (axis[index + 1] - axis[index])))];
  };
  const heights = pressures.map((pressure) => (bottom - pressure) / (bottom - top));
  const across = Array.from({ length: WIDTH }, (_, x) => locate(latitudes, (180 * (x + 0.5)) / WIDTH - 90));
  const up = Array.from({ length: HEIGHT }, (_, y) => locate(heights, 1 - (y + 0.5) / HEIGHT));
  const along = (level: number, [index, share]: [number, number]): number =>
    (1 - share) * values[level * latitudes.length + index] + share * values[level * latitudes.length + index + 1];
  const plot = raster(
    scale,
    WIDTH,
    HEIGHT,
    (x, y) => (1 - up[y][1]) * along(up[y][0], across[x]) + up[y][1] * along(up[y][0] + 1, across[x]),
  );
  const levels = d3("array")
    .ticks(top / 100, bottom / 100, 5)
    .map((hPa) => [(bottom - 100 * hPa) / (bottom - top), `${hPa} hPa`] as const);
  return figure(caption, plot, LATITUDE_TICKS, levels, colourBar(scale));
}
