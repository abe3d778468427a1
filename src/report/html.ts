/** Markup that is safe to insert. Only `html` makes it, so a user's text can never become markup. */
export class Html {
  constructor(readonly markup: string) {}
}

export type Content = Html | string | number | undefined | false | readonly Content[];

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(render).join("");
  return content === undefined || content === false
    ? ""
    : String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template whose values are escaped, unless they are Html. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(parts.map((part, index) => part + render(values[index])).join(""));
}

export function table(headings: readonly string[], rows: readonly (readonly string[])[]): Html {
  const cell = (text: string): Html =>
    html`<td class="${/^[-+]?[\d.]+(e[-+]?\d+)?%?$/.test(text) ? "number" : "text"}">${text}</td>`;
  return html`<div class="scrolling"><table><thead><tr>${headings.map((heading) => html`<th>${heading}</th>`)}</tr></thead>
<tbody>${rows.map((row) => html`<tr>${row.map(cell)}</tr>`)}</tbody></table></div>`;
}

/** `W m-2` as people print it. */
export function prettyUnits(units: string): string {
  return units === "degC"
    ? "°C"
    : units.replace(/(?<=[A-Za-z])-?\d/g, (power) =>
        [...power].map((mark) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(mark)] ?? "⁻").join(""),
      );
}

const STYLE = html`
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2330; background: #fff; margin: 0 auto; padding: 1.5rem; max-width: 1480px }
h1 { margin: 0; font-size: 1.7rem } h2 { margin: 2.2rem 0 .3rem; border-bottom: 1px solid #d5d9e0; font-size: 1.25rem }
p { margin: .3rem 0; color: #495266; overflow-wrap: anywhere } nav a { margin-right: 1rem; color: #1f5fa8 }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(420px, 100%), 1fr)); gap: 1rem 1.5rem }
figure { margin: 0 } figcaption { font-weight: 600; font-size: .92rem } figcaption span { font-weight: 400; color: #495266 }
svg { width: 100%; height: auto; font-size: 11px } svg text { fill: #333c4d } svg image { image-rendering: pixelated }
.scrolling { overflow-x: auto } table { border-collapse: collapse; margin: .5rem 0; font-size: .92rem }
th, td { padding: .15rem .8rem; border-bottom: 1px solid #e6e9ee; text-align: left } td { overflow-wrap: anywhere; white-space: pre-line }
td.number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap }`;

export interface Section {
  readonly title: string;
  readonly note?: string;
  readonly body?: Content;
  readonly figures?: readonly Html[];
}

/** A page that loads nothing and runs nothing. Sections with no content are left out. */
export function page(title: string, lead: Content, sections: readonly Section[], shared?: Html): string {
  const shown = sections.filter(({ body, figures }) => body || figures?.length);
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<link rel="icon" href="data:,"><title>${title}</title><style>${STYLE}</style></head>
<body><h1>${title}</h1>${lead}<nav>${shown.map((section, index) => html`<a href="#section-${index}">${section.title}</a> `)}</nav>
${shared && html`<svg style="position:absolute;width:0;height:0" aria-hidden="true"><defs>${shared}</defs></svg>`}
${shown.map(({ title: heading, note, body, figures }, index) => html`<section id="section-${index}"><h2>${heading}</h2>${note && html`<p>${note}</p>`}${body}<div class="figures">${figures}</div></section>\n`)}
</body></html>
`.markup;
}
