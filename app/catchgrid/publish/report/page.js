"use strict";
// Names come from users' files, so they reach the page as text nodes only.

const ALL = -1;
const MARGIN = { left: 66, right: 24, top: 6, bottom: 40 };
const LARGEST = { width: 700, height: 540 };

function add(parent, tag, attributes = {}, text = "") {
  const inSvg = tag === "svg" || parent instanceof SVGElement;
  const node = inSvg
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function number(value) {
  const digits = Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 };
  return value.toLocaleString("en", digits);
}

function degrees(value, positive, negative) {
  const wrapped = value > 180 ? value - 360 : value;
  const side = wrapped % 180 === 0 ? "" : wrapped > 0 ? positive : negative;
  return `${+Math.abs(wrapped).toFixed(3)}°${side}`;
}

function ticks(low, high, pixels) {
  const steps = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60];
  const step = steps.find((size) => (size * pixels) / (high - low) >= 55) ?? 90;
  const values = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++) values.push(k * step);
  return values;
}

// Draws the sea, land and axes, and returns the group for cells, whose units are degrees.
function drawFrame(parent, data) {
  const { west, south, east, north, stretch } = data.extent;
  const scale = Math.min(LARGEST.width / (east - west), LARGEST.height / (stretch * (north - south)));
  const width = scale * (east - west);
  const height = scale * stretch * (north - south);
  const outer = [width + MARGIN.left + MARGIN.right, height + MARGIN.top + MARGIN.bottom];
  const svg = add(parent, "svg", {
    width: outer[0],
    viewBox: `${-MARGIN.left} ${-MARGIN.top} ${outer.join(" ")}`,
    role: "img",
    "aria-label": `Map, ${data.unit}`,
  });
  add(svg, "rect", { width, height, class: "sea" });
  const world = add(add(svg, "svg", { width, height }), "g", {
    transform: `scale(${scale} ${-scale * stretch}) translate(${-west} ${-north})`,
  });
  const cells = add(world, "g");
  add(world, "path", { d: data.land, class: "land" });
  const centred = { "text-anchor": "middle" };
  for (const lon of ticks(west, east, width)) {
    add(svg, "text", { x: scale * (lon - west), y: height + 15, ...centred }, degrees(lon, "E", "W"));
  }
  for (const lat of ticks(south, north, height)) {
    const y = scale * stretch * (north - lat) + 4;
    add(svg, "text", { x: -4, y, "text-anchor": "end" }, degrees(lat, "N", "S"));
  }
  add(svg, "text", { x: width / 2, y: height + 34, ...centred }, "Longitude");
  add(svg, "text", { transform: `translate(-56 ${height / 2}) rotate(-90)`, ...centred }, "Latitude");
  return cells;
}

function drawLegend(parent, data) {
  const legend = add(parent, "ul", { class: "legend" });
  add(legend, "li", { class: "unit" }, data.unit);
  for (const entry of data.categories ? data.legend : [...data.legend].reverse()) {
    const row = add(legend, "li");
    add(row, "i").style.background = entry.colour;
    row.append(entry.label);
  }
}

function addSelector(parent, selector) {
  const select = add(add(parent, "label", {}, `${selector.name.replaceAll("_", " ")} `), "select", {
    name: selector.name,
  });
  if (selector.all) add(select, "option", { value: ALL }, "All");
  selector.options.forEach((name, code) => add(select, "option", { value: code }, name));
  if (selector.name === "year" && !selector.all) select.selectedIndex = select.length - 1;
  return select;
}

function valuesByPlace(data, choices) {
  const values = new Map();
  data.place.forEach((place, row) => {
    if (choices.every((choice, k) => choice === ALL || data.selectors[k].codes[row] === choice)) {
      values.set(place, (values.get(place) ?? 0) + data.value[row]);
    }
  });
  return values;
}

function drawCells(cells, data, values) {
  cells.replaceChildren();
  for (const [place, value] of values) {
    const entry = data.legend.find(({ upper }) => upper === null || value <= upper);
    const cell = add(cells, "path", { d: data.shapes[place], fill: entry.colour, class: data.outlined ? "cell outlined" : "cell" });
    const [lon, lat] = data.centres[place];
    const reading = data.categories ? entry.label : `${number(value)} ${data.unit}`;
    add(cell, "title", {}, `${degrees(lat, "N", "S")} ${degrees(lon, "E", "W")}: ${reading}`);
  }
}

function describe(data, values) {
  if (!values.size) return "Nothing for this choice.";
  const count = `${number(values.size)} ${values.size === 1 ? "cell" : "cells"}`;
  if (data.additive) {
    return `${count}, ${number([...values.values()].reduce((a, b) => a + b))} ${data.unit} in all.`;
  }
  const merged = data.categories ? "the commonest value" : "the plain mean";
  return data.averaged ? `${count}, each showing ${merged} of its rows.` : `${count}.`;
}

function setUpMap(holder) {
  const data = JSON.parse(holder.querySelector("script").textContent);
  const controls = add(holder, "div", { class: "controls" });
  const selects = data.selectors.map((selector) => addSelector(controls, selector));
  const status = add(controls, "output");
  const canvas = add(holder, "div", { class: "canvas" });
  const cells = drawFrame(canvas, data);
  drawLegend(canvas, data);
  const update = () => {
    const values = valuesByPlace(data, selects.map((select) => Number(select.value)));
    drawCells(cells, data, values);
    status.textContent = describe(data, values);
  };
  controls.addEventListener("change", update);
  update();
}

function setUpFilter(input) {
  const rows = [...input.closest("article").querySelectorAll("tbody tr")];
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().split(/\s+/);
    for (const row of rows) {
      const text = [...row.cells].map((cell) => cell.textContent.toLowerCase()).join(" ");
      row.hidden = !words.every((word) => text.includes(word));
    }
  });
}

document.querySelectorAll(".map").forEach(setUpMap);
document.querySelectorAll(".filter input").forEach(setUpFilter);
