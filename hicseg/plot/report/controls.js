// The page's controls, and what they change.

const element = (id) => document.getElementById(id);
const report = JSON.parse(element("data").textContent);
const WINDOWS_AT_FIRST_SIGHT = 5;

let thresh = report.thresh;
let picture = null;
let drawPending = false;

function redraw() {
  if (drawPending) return;
  drawPending = true;
  requestAnimationFrame(() => {
    drawPending = false;
    picture.draw(thresh, element("show-tads").checked);
  });
}

function showThreshold() {
  const { region } = picture;
  const found = region.sides.map((side) =>
    side.boundaries(thresh).filter(({ position }) => side.holds(position)),
  );
  const [rows, cols] = found.map((boundaries) => boundaries.length);
  const count = region.symmetric
    ? `${rows} ${rows === 1 ? "boundary" : "boundaries"}`
    : `${rows} row and ${cols} column boundaries`;
  element("count").textContent = region.note ? `${count}: ${region.note}` : count;
  element("command").textContent = `${report.command} --thresh ${thresh}`.trimStart();
  const axes = region.symmetric ? ["both"] : ["row", "col"];
  const lines = found.flatMap((boundaries, i) =>
    boundaries.map(({ position, score }) =>
      [region.sides[i].chrom, position, axes[i], score.toFixed(3)].join("\t"),
    ),
  );
  element("boundaries").textContent = ["chrom\tstart\taxis\tscore", ...lines].join("\n");
  redraw();
}

function showKey(region) {
  const { low, high, log } = region.scale;
  const rounded = (value) => Number(value.toPrecision(2));
  element("low").textContent = `contacts${log ? " (log scale)" : ""}: ${rounded(low)}`;
  element("high").textContent = rounded(high);
  const ramp = paintLevels(255, 1, region.palette, (x) => x + 1);
  element("colours").getContext("2d").putImageData(ramp, 0, 0);
  element("tad-label").hidden = !region.tads.length;
  element("parent-label").hidden = !region.parents.length;
  element("overlay-label").textContent = report.overlayLabel;
  element("overlay-label").hidden = !region.sides.some((side) => side.overlay);
}

async function showRegion() {
  const chosen = element("region").selectedIndex;
  const region = await Region.load(report.regions[chosen]);
  if (chosen !== element("region").selectedIndex) return;
  if (region.depth) {
    const { rows } = region;
    const length = WINDOWS_AT_FIRST_SIGHT * region.depth * rows.binWidth;
    rows.show(rows.start, length);
  }
  picture = new Picture(element("map"), region, report.hasCoordinates);
  showKey(region);
  showThreshold();
  element("report").dataset.shown = chosen;
}

function listenToThreshold() {
  const [slider, box] = [element("slider"), element("thresh")];
  for (const [input, other] of [[slider, box], [box, slider]]) {
    input.value = thresh;
    input.addEventListener("input", () => {
      const valid = input.valueAsNumber > 0 && input.valueAsNumber <= 1;
      box.setAttribute("aria-invalid", !valid);
      if (!valid) return;
      other.value = thresh = input.valueAsNumber;
      showThreshold();
    });
  }
  element("copy").addEventListener("click", () => {
    // If the browser denies the clipboard, the command is at least selected.
    getSelection().selectAllChildren(element("command"));
    navigator.clipboard?.writeText(element("command").textContent).catch(() => {});
  });
}

// `change` gets each side, with the one of `across` and `down` that runs along it.
function changeView(across, down, change) {
  const { rows, cols, symmetric, depth } = picture.region;
  change(cols, symmetric && !depth ? (across + down) / 2 : across);
  if (!symmetric) change(rows, down);
  redraw();
}

function listenToView() {
  const canvas = element("map");
  const zoom = (factor, across = 0.5, down = 0.5) =>
    changeView(across, down, (side, share) => side.zoom(factor, share));
  const pan = (across, down) => changeView(across, down, (side, share) => side.pan(share));
  const shares = (event) => [
    (event.offsetX - picture.left) / picture.width,
    (event.offsetY - picture.top) / picture.height,
  ];
  let grabbed = null;

  element("zoom-in").addEventListener("click", () => zoom(0.5));
  element("zoom-out").addEventListener("click", () => zoom(2));
  element("zoom-reset").addEventListener("click", () =>
    changeView(0, 0, (side) => side.show(side.start, Infinity)),
  );
  canvas.addEventListener("wheel", (event) => {
    // With nothing left to zoom out to, the wheel scrolls the page.
    const whole = picture.region.sides.every((side) => side.length >= side.end - side.start);
    if (whole && event.deltaY > 0) return;
    event.preventDefault();
    zoom(1.2 ** Math.sign(event.deltaY), ...shares(event));
  }, { passive: false });
  canvas.addEventListener("keydown", (event) => {
    const step = {
      ArrowLeft: [-0.2, 0], ArrowRight: [0.2, 0], ArrowUp: [0, -0.2], ArrowDown: [0, 0.2],
    }[event.key];
    if (!step) return;
    event.preventDefault();
    pan(...step);
  });
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    grabbed = shares(event);
  });
  for (const ending of ["pointerup", "pointercancel"]) {
    canvas.addEventListener(ending, () => (grabbed = null));
  }
  canvas.addEventListener("pointermove", (event) => {
    const [across, down] = shares(event);
    if (grabbed) {
      pan(grabbed[0] - across, grabbed[1] - down);
      grabbed = [across, down];
    }
    showPointer(across, down);
  });
  window.addEventListener("resize", () => {
    picture = new Picture(canvas, picture.region, report.hasCoordinates);
    redraw();
  });
}

function showPointer(across, down) {
  const sides = [picture.region.rows, picture.region.cols];
  const bins = picture.positions(across, down).map((at, i) => sides[i].binAt(at));
  const inside = Math.min(across, down, ...bins) >= 0 && Math.max(across, down) <= 1;
  const place = (side, i) => `${side.chrom}:${side.edges[bins[i]].toLocaleString("en")}`;
  element("pointer").textContent = inside ? sides.map(place).join(" × ") : "";
}

async function start() {
  if (!report.regions.length) throw new Error("No region was segmented.");
  for (const region of report.regions) element("region").add(new Option(region.name));
  element("report").hidden = false;
  await showRegion();
  element("region").addEventListener("change", showRegion);
  element("show-tads").addEventListener("change", redraw);
  for (const button of document.querySelectorAll("#regions button")) {
    button.addEventListener("click", () => {
      element("region").selectedIndex = Number(button.value);
      showRegion();
      element("report").scrollIntoView();
    });
  }
  listenToThreshold();
  listenToView();
}

start().catch((error) => {
  element("message").textContent = error.message;
  element("message").hidden = false;
});
