// Shows the values of a chart's points, and the chosen trial. Names go in as text, never as markup.
'use strict';

/** @typedef {{left: number, top: number, text: string}} Spot */

/** @type {(svg: SVGSVGElement) => Spot[]} */
function spotsOf(svg) {
  return [...svg.querySelectorAll('g')].flatMap(
      ({dataset: {name, points}}) =>
          (points ?? '').split('\n').filter((line) => line.trim() !== '').map((line) => {
            const [left, top, across, up, note] = line.split('\t');
            const text = `${name}: ${up}\n${svg.dataset.x} ${across}\n${note ?? ''}`.trim();
            return {left: Number(left), top: Number(top), text};
          }));
}

function hideTip() {
  document.querySelectorAll('.tip, .ring').forEach((each) => each.remove());
}

/**
 * Shows the values of the point nearest to the pointer.
 * @type {(event: PointerEvent) => void}
 */
function showTip(event) {
  hideTip();
  const svg = event.target instanceof Element ? event.target.closest('svg') : null;
  const spots = svg ? spotsOf(svg) : [];
  if (!svg || spots.length === 0) return;
  const box = svg.getBoundingClientRect();
  const width = svg.viewBox.baseVal.width;
  const zoom = box.width / width;
  const distance = (/** @type {Spot} */ spot) => Math.hypot(
      2 * (spot.left - (event.clientX - box.left) / zoom),
      spot.top - (event.clientY - box.top) / zoom);
  const {left, top, text} =
      spots.reduce((best, spot) => distance(spot) < distance(best) ? spot : best);
  const ring = svg.appendChild(document.createElementNS('http://www.w3.org/2000/svg', 'circle'));
  for (const [name, value] of Object.entries({class: 'ring', cx: left, cy: top, r: 6}))
    ring.setAttribute(name, `${value}`);
  const tip = Object.assign(document.createElement('div'), {className: 'tip', textContent: text});
  const isLeft = left < width / 2;
  tip.style[isLeft ? 'left' : 'right'] = `${((isLeft ? left : width - left) + 12) * zoom}px`;
  tip.style.top = `${top * zoom}px`;
  svg.after(tip);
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
}

document.addEventListener('pointermove', showTip, true);
document.addEventListener('pointerdown', showTip, true);
const choice = document.querySelector('select');
choice?.addEventListener('change', () => showTrial(choice.selectedIndex));
window.addEventListener(
    'beforeprint',
    () => document.querySelectorAll('details').forEach((each) => each.setAttribute('open', '')));
if (choice) showTrial(choice.selectedIndex);
