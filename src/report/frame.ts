import { type Content, type Html, html, prettyUnits } from "./html.js";

export interface Caption {
  readonly title: string;
  readonly units?: string;
  readonly detail?: string;
}

/** The plotting area within each figure. */
export const [LEFT, TOP, WIDTH, HEIGHT] = [60, 8, 400, 200];

export const label = (value: number): string =>
  (value !== 0 && Math.abs(Math.log10(Math.abs(value)) - 1) > 4
    ? Number(value.toPrecision(6)).toExponential()
    : String(Number(value.toPrecision(8)))
  ).replace("-", "−");

export const round = (value: number): number => Math.round(10 * value) / 10;

/** A tick's place runs from 0 to 1, rightward or upward. */
export type Ticks = readonly (readonly [place: number, text: string])[];

export function figure(
  { title, units, detail }: Caption,
  plot: Content,
  across: Ticks,
  up: Ticks,
  footer: Content,
): Html {
  const notes = [units && `(${prettyUnits(units)})`, detail].filter(Boolean).join(", ");
  return html`<figure><figcaption>${title} <span>${notes}</span></figcaption>
<svg viewBox="0 0 ${LEFT + WIDTH + 18} ${HEIGHT + 66}" role="img" aria-label="${title}"><g transform="translate(${LEFT} ${TOP})">${plot}
<rect width="${WIDTH}" height="${HEIGHT}" fill="none" stroke="#6a7385"/>
${across.map(([place, text]) => html`<path d="M${round(place * WIDTH)} ${HEIGHT}v4" stroke="#6a7385"/><text x="${round(place * WIDTH)}" y="${HEIGHT + 15}" text-anchor="middle">${text}</text>`)}
${up.map(([place, text]) => html`<path d="M0 ${round((1 - place) * HEIGHT)}h-4" stroke="#6a7385"/><text x="-6" y="${round((1 - place) * HEIGHT + 4)}" text-anchor="end">${text}</text>`)}
<g transform="translate(0 ${HEIGHT + 24})">${footer}</g></g></svg></figure>`;
}
