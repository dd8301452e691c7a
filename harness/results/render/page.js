// Draws the report's charts. Every name goes in as text, never as markup.
'use strict';

/**
 * @typedef {{label: string, measure: string, log: boolean, names: string[]}} Axis
 * @typedef {[number, number, (number|null)?, (number|null)?, string?]} Point x, y, low, high, note
 * @typedef {{name: string, style: string, points: Point[]}} Series
 * @typedef {{label: string, value: number, onX: boolean}} Mark
 * @typedef {{x: Axis, y: Axis, marks: Mark[], series: Series[]}} Chart
 * @typedef {{place: (value: number) => number, ticks: number[]}} Scale
 * @typedef {{x: Scale, y: Scale}} Scales
 */

const WIDTH = 540;
const HEIGHT = 290;
const PLOT = {
  left: 78,
  right: WIDTH - 14,
  top: 14,
  bottom: HEIGHT - 44
};

/** @type {Object<string, [string, number][]>} */
const UNITS = {
  time: [[' ns', 1e-3], [' \u00b5s', 1], [' ms', 1e3], [' s', 1e6]],
  bytes: [[' B', 1], [' kB', 1e3], [' MB', 1e6], [' GB', 1e9]],
  byte_rate: [[' B/s', 1], [' kB/s', 1e3], [' MB/s', 1e6], [' GB/s', 1e9]],
  share: [['%', 0.01]],
  number: [['', 1]],
};

/** Verdicts differ in shape too, for print and for those who do not see colours. */
const SHAPES = new Map([
  ['fail', {path: 'l4.5,4.5l-4.5,4.5l-4.5,-4.5z', rise: 4.5, sign: '\u25c6'}],
  ['invalid', {path: 'l4.5,8h-9z', rise: 5, sign: '\u25b2'}],
]);
const DISC = {
  path: 'a3.3,3.3 0 1 0 0.01,0z',
  rise: 3.3,
  sign: '\u25cf'
};

/** @type {(value: number, axis: Axis) => string} */
function format(value, axis) {
  if (axis.names.length > 0) return axis.names[value];
  if (axis.measure === 'percentile') {
    return `${Number((100 - 100 / value).toFixed(Math.max(0, Math.ceil(Math.log10(value)) - 1)))}%`;
  }
  if (value === 0) return '0';
  const units = UNITS[axis.measure];
  const [suffix, size] = units.filter(([, each]) => Math.abs(value) >= each).pop() ?? units[0];
  return (value / size).toLocaleString('en', {maximumSignificantDigits: 4}) + suffix;
}

/** @type {(low: number, high: number) => number[]} */
function evenTicks(low, high) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = power * ([1, 2, 5].find((factor) => (high - low) / (factor * power) <= 6) ?? 10);
  const first = Math.floor(low / step + 1e-9);
  const count = Math.ceil(high / step - 1e-9) - first + 1;
  return Array.from({length: count}, (_, index) => (first + index) * step);
}

/** @type {(low: number, high: number, decadesOnly: boolean) => number[]} */
function logTicks(low, high, decadesOnly) {
  const first = Math.floor(Math.log10(low));
  const decades = Math.ceil(Math.log10(high)) - first;
  const stride = Math.ceil(decades / 7);
  const factors = decadesOnly || high / low > 150 ? [1] : [1, 2, 5];
  const all = Array.from({length: decades + 2}, (_, index) => 10 ** (first + index * stride))
                  .flatMap((decade) => factors.map((factor) => factor * decade));
  const start = all.findIndex((tick) => tick > low * 1.0001) - 1;
  return all.slice(Math.max(0, start), all.findIndex((tick) => tick >= high * 0.9999) + 1);
}

/** @type {(axis: Axis, values: number[], from: number, to: number, fromZero: boolean) => Scale} */
function scaleFor(axis, values, from, to, fromZero) {
  if (axis.names.length > 0) {
    return {
      place: (index) => from + (to - from) * (index + 0.5) / axis.names.length,
      ticks: axis.names.map((_, index) => index),
    };
  }
  const usable = values.filter((value) => !axis.log || value > 0);
  let low = usable.reduce((least, value) => Math.min(least, value), usable[0] ?? 1);
  let high = usable.reduce((most, value) => Math.max(most, value), low);
  if (!axis.log && (fromZero || low < high / 2))
    [low, high] = [Math.min(0, low), Math.max(0, high)];
  if (high <= low * 1.0001 || high === low)
    [low, high] = low > 0 ? [low / 2, high * 2] : [low, low + 1];
  const ticks =
      axis.log ? logTicks(low, high, axis.measure === 'percentile') : evenTicks(low, high);
  const warp = axis.log ? Math.log : Number;
  const [first, last] = [ticks[0], ticks[ticks.length - 1]];
  const part = (/** @type {number} */ value) =>
      (warp(Math.min(last, Math.max(first, value))) - warp(first)) / (warp(last) - warp(first));
  return {place: (value) => from + (to - from) * part(value), ticks};
}

/**
 * @type {(parent: Element, tag: string, attributes: Object<string, string|number>, text?: string)
 *     => SVGElement}
 */
function draw(parent, tag, attributes, text = '') {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  element.textContent = text;
  return parent.appendChild(element);
}

/** @type {(parent: Element, kind: string, text?: string) => HTMLElement} */
function addBox(parent, kind, text = '') {
  return parent.appendChild(
      Object.assign(document.createElement('div'), {className: kind, textContent: text}));
}

/** @type {(chart: Chart) => Scales} */
function scalesOf(chart) {
  const points = chart.series.flatMap((line) => line.points);
  const marks = (/** @type {boolean} */ onX) =>
      chart.marks.filter((mark) => mark.onX === onX).map((mark) => mark.value);
  const ys = points.map((point) => point[1]);
  const reach = 1.5 * ys.reduce((most, y) => Math.max(most, Math.abs(y)), 0);
  const hasBars = chart.series.some((line) => line.style === 'bars');
  // A wide interval may run off the chart; it must not flatten it.
  const margins = points.flatMap((point) => [point[2] ?? 0, point[3] ?? 0])
                      .filter((y) => Math.abs(y) <= reach && (hasBars || y > 0) && !chart.y.log);
  return {
    x: scaleFor(
        chart.x, [...points.map((point) => point[0]), ...marks(true)], PLOT.left, PLOT.right,
        false),
    y: scaleFor(chart.y, [...ys, ...margins, ...marks(false)], PLOT.bottom, PLOT.top, true),
  };
}

/** @type {(svg: Element, chart: Chart, scales: Scales) => void} */
function drawAxes(svg, chart, {x, y}) {
  for (const tick of y.ticks) {
    draw(svg, 'path', {class: 'grid', d: `M${PLOT.left},${y.place(tick)}H${PLOT.right}`});
    draw(
        svg, 'text', {x: PLOT.left - 6, y: y.place(tick) + 4, 'text-anchor': 'end'},
        format(tick, chart.y));
  }
  const room = Math.max(3, Math.floor((PLOT.right - PLOT.left) / x.ticks.length / 6.5));
  for (const tick of x.ticks) {
    const text = format(tick, chart.x);
    const shown =
        text.length > room && chart.x.names.length > 0 ? '\u2026' + text.slice(1 - room) : text;
    draw(svg, 'path', {class: 'grid', d: `M${x.place(tick)},${PLOT.bottom}v5`});
    draw(svg, 'text', {x: x.place(tick), y: PLOT.bottom + 18, 'text-anchor': 'middle'}, shown);
  }
  draw(
      svg, 'text', {x: (PLOT.left + PLOT.right) / 2, y: HEIGHT - 6, 'text-anchor': 'middle'},
      chart.x.label);
  draw(
      svg, 'text', {
        transform: `translate(10,${(PLOT.top + PLOT.bottom) / 2})rotate(-90)`,
        'text-anchor': 'middle'
      },
      chart.y.label);
  for (const {label, value, onX} of chart.marks) {
    const at = (onX ? x : y).place(value);
    draw(svg, 'path', {
      class: 'mark',
      d: onX ? `M${at},${PLOT.top}V${PLOT.bottom}` : `M${PLOT.left},${at}H${PLOT.right}`
    });
    draw(
        svg, 'text',
        onX ? {x: at - 4, y: PLOT.top + 12, 'text-anchor': 'end'} : {x: PLOT.left + 4, y: at - 4},
        label);
  }
}

/** @type {(group: Element, line: Series, scales: Scales) => void} */
function drawSeries(group, {style, points}, {x, y}) {
  const spots = points.map((point) => [x.place(point[0]), y.place(point[1])]);
  if (['line', 'marked', 'dashed', 'path'].includes(style) && spots.length > 1) {
    draw(group, 'path', {class: `line ${style}`, d: 'M' + spots.join('L')});
  }
  const width = 0.8 * (spots.length > 1 ? spots[1][0] - spots[0][0] : 100);
  const shape = SHAPES.get(style) ?? DISC;
  points.forEach(([, , low, high], index) => {
    const [left, top] = spots[index];
    if (style === 'bars') {
      draw(
          group, 'path',
          {class: 'bar', d: `M${left - width / 2},${y.place(0)}V${top}h${width}V${y.place(0)}z`});
    } else if (!['line', 'dashed', 'path'].includes(style) || spots.length === 1) {
      draw(group, 'path', {class: 'dot', d: `M${left},${top - shape.rise}${shape.path}`});
    }
    if (low == null || high == null) return;
    const margin = draw(
        group, 'path',
        {class: 'margin', d: `M${left - 3},${y.place(low)}h6m-3,0V${y.place(high)}m-3,0h6`});
    if (style === 'bars') margin.style.color = 'var(--ink)';
  });
}

/**
 * Shows the values of the point nearest to the pointer.
 * @type {(figure: Element, svg: SVGElement, chart: Chart, scales: Scales) => void}
 */
function addHover(figure, svg, chart, {x, y}) {
  const ring = draw(svg, 'circle', {class: 'ring', r: 0});
  const tip = addBox(figure, 'tip');
  tip.hidden = true;
  const spots =
      chart.series.filter((line) => line.style !== 'path')
          .flatMap(
              (line) => line.points.map(
                  (point) => ({line, point, left: x.place(point[0]), top: y.place(point[1])})));
  svg.addEventListener('pointermove', (event) => {
    const box = svg.getBoundingClientRect();
    const zoom = box.width / WIDTH;
    const distance = (/** @type {typeof spots[0]} */ spot) => Math.hypot(
        2 * (spot.left - (event.clientX - box.left) / zoom),
        spot.top - (event.clientY - box.top) / zoom);
    const {line, point: [across, up, low, high, note], left, top} =
        spots.reduce((best, spot) => distance(spot) < distance(best) ? spot : best);
    const interval =
        low == null || high == null ? '' : ` (${format(low, chart.y)} to ${format(high, chart.y)})`;
    tip.textContent = [
      `${line.name}: ${format(up, chart.y)}${interval}`,
      `${chart.x.label} ${format(across, chart.x)}`, note ?? ''
    ].join('\n').trim();
    const isLeft = left < WIDTH / 2;
    Object.assign(tip.style, {
      left: isLeft ? `${(left + 12) * zoom}px` : '',
      right: isLeft ? '' : `${(WIDTH - left + 12) * zoom}px`,
      top: `${top * zoom}px`,
    });
    tip.hidden = false;
    for (const [name, value] of Object.entries({cx: left, cy: top, r: 6}))
      ring.setAttribute(name, `${value}`);
  });
  svg.addEventListener('pointerleave', () => {
    tip.hidden = true;
    ring.setAttribute('r', '0');
  });
}

/** @type {(figure: Element, chart: Chart) => void} */
function drawChart(figure, chart) {
  chart.series = chart.series.filter((line) => line.points.length > 0);
  if (chart.series.length === 0) {
    addBox(figure, 'legend', 'There are no values to show.');
    return;
  }
  const title = figure.querySelector('figcaption')?.textContent ?? '';
  const svg =
      draw(figure, 'svg', {viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: 'img', 'aria-label': title});
  const scales = scalesOf(chart);
  drawAxes(svg, chart, scales);
  const legend = addBox(figure, 'legend');
  chart.series.forEach((line, index) => {
    const isVerdict = ['pass', 'fail', 'invalid'].includes(line.style);
    const colour = `var(--${
        isVerdict                 ? line.style :
            line.style === 'path' ? 'faint' :
                                    `c${index % 8}`})`;
    drawSeries(draw(svg, 'g', {style: `color: ${colour}`}), line, scales);
    const sign = isVerdict      ? (SHAPES.get(line.style) ?? DISC).sign :
        line.style === 'dashed' ? '- -' :
                                  '\u2014';
    if (chart.series.length > 1 || line.name !== chart.y.label)
      addBox(legend, '', `${sign} ${line.name}`).style.color = colour;
  });
  addHover(figure, svg, chart, scales);
}

function drawNewCharts() {
  for (const data of document.querySelectorAll('figure > script')) {
    const figure = /** @type {Element} */ (data.parentElement);
    data.remove();
    drawChart(figure, JSON.parse(data.textContent ?? ''));
  }
}

/** @type {(chosen: number) => void} */
function showTrial(chosen) {
  document.querySelectorAll('.trial').forEach((trial, index) => {
    if (!(trial instanceof HTMLTemplateElement)) {
      trial.toggleAttribute('hidden', index !== chosen);
    } else if (index === chosen) {
      const section = Object.assign(document.createElement('section'), {className: 'trial'});
      section.append(trial.content);
      trial.replaceWith(section);
    }
  });
  drawNewCharts();
}

const choice = document.querySelector('select');
choice?.addEventListener('change', () => showTrial(choice.selectedIndex));
window.addEventListener(
    'beforeprint', () => document.querySelector('details')?.setAttribute('open', ''));
showTrial(choice?.selectedIndex ?? 0);
