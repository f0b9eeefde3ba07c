// Drawing a region: as a matrix, or for a windowed fit as a strip with the diagonal laid flat.

const TRACK_SIZE = 80;
const TRACK_OFFSET = 18;
const COMPARTMENT_SIZE = 40;
const MARGIN = { left: 72, top: 10, right: 24, bottom: 44 };

function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

function paintLevels(width, height, palette, levelAt) {
  const image = new ImageData(width, height);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at += 4) {
      const level = 3 * levelAt(x, y);
      image.data[at] = palette[level];
      image.data[at + 1] = palette[level + 1];
      image.data[at + 2] = palette[level + 2];
      image.data[at + 3] = 255;
    }
  }
  return image;
}

function roundTicks(from, length, count) {
  const power = 10 ** Math.floor(Math.log10(length / count));
  const step = Math.max(1, power * [1, 2, 5, 10].find((m) => m * power >= length / count));
  const ticks = [];
  for (let i = Math.ceil(from / step); i * step <= from + length; i++) ticks.push(i * step);
  return ticks;
}

class Picture {
  constructor(canvas, region, hasCoordinates) {
    Object.assign(this, { canvas, region, hasCoordinates });
    const track = TRACK_SIZE + TRACK_OFFSET;
    const beside = MARGIN.left + MARGIN.right + (region.symmetric ? 0 : track);
    const room = Math.max(200, canvas.parentElement.clientWidth - beside);
    const square = Math.min(room, Math.max(400, window.innerHeight - 360));
    this.left = MARGIN.left;
    this.lane = region.compartments.length ? COMPARTMENT_SIZE : 0;
    this.top = MARGIN.top + track + this.lane;
    this.width = region.depth ? room : square;
    this.height = region.depth ? 200 : square;

    this.ratio = window.devicePixelRatio;
    const size = [this.width + beside, this.top + this.height + MARGIN.bottom];
    [canvas.width, canvas.height] = size.map((length) => Math.round(length * this.ratio));
    [canvas.style.width, canvas.style.height] = size.map((length) => `${length}px`);
    this.pen = canvas.getContext("2d");
  }

  // The greatest distance in a strip: all that was fitted, or less to keep right angles.
  get reach() {
    const side = this.region.rows;
    return Math.min(this.region.depth * side.binWidth, (2 * side.length * this.height) / this.width);
  }

  x(position) {
    return this.left + this.width * this.region.cols.shareOf(position);
  }

  y(position) {
    return this.top + this.height * this.region.rows.shareOf(position);
  }

  // Where the contact of two positions is drawn.
  point(row, col) {
    if (!this.region.depth) return [this.x(col), this.y(row)];
    return [this.x((row + col) / 2), this.top + this.height * (1 - (col - row) / this.reach)];
  }

  // The two positions whose contact is drawn at these shares of the map's width and height.
  positions(across, down) {
    const { rows, cols, depth } = this.region;
    if (!depth) return [rows.positionAt(down), cols.positionAt(across)];
    const half = ((1 - down) * this.reach) / 2;
    return [rows.positionAt(across) - half, rows.positionAt(across) + half];
  }

  draw(thresh, withTads) {
    const { pen, region } = this;
    pen.setTransform(this.ratio, 0, 0, this.ratio, 0, 0);
    pen.clearRect(0, 0, this.canvas.width / this.ratio, this.canvas.height / this.ratio);
    pen.font = "12px system-ui, sans-serif";
    const corner = [this.left, this.top].map((length) => Math.round(length * this.ratio));
    pen.putImageData(this.contacts(), ...corner);
    this.clipped(this.left, this.top, this.width, this.height, () =>
      this.drawBlocks(thresh, withTads && region.tads.length > 0),
    );
    this.drawAxes();
    if (this.lane) this.drawCompartments();
    this.drawTrack(region.cols, thresh, false);
    if (!region.symmetric) this.drawTrack(region.rows, thresh, true);
  }

  // Kept until the view changes, so that moving the threshold costs little.
  contacts() {
    const { region } = this;
    const view = region.sides.map((side) => [side.from, side.length]).join();
    if (view !== this.paintedView) {
      const [width, height] = [this.width, this.height].map((n) => Math.round(n * this.ratio));
      const close = region.rows.length / region.rows.binWidth / width < region.rows.binsPerCell;
      this.painted = paintLevels(width, height, region.palette, (x, y) => {
        const [row, col] = this.positions((x + 0.5) / width, (y + 0.5) / height);
        return region.levelAt(row, col, close);
      });
      this.paintedView = view;
    }
    return this.painted;
  }

  drawBlocks(thresh, withTads) {
    const { rows, cols, symmetric, depth } = this.region;
    const positions = (side) => side.boundaries(thresh).map((boundary) => boundary.position);
    const own = positions(rows);
    const inView = own.filter((at) => Math.abs(rows.shareOf(at) - 0.5) <= 0.5).length;
    const width = Math.max(0.6, Math.min(1.3, this.width / (10 * inView)));
    if (!symmetric) {
      const across = own.map((at) => [this.point(at, cols.start), this.point(at, cols.end)]);
      const down = positions(cols).map((at) => [this.point(rows.start, at), this.point(rows.end, at)]);
      this.stroke([...across, ...down], "ink", 0.7 * width);
      return;
    }
    const corners = ([start, end]) => [[start, start], [start, end], [end, end]];
    const upper = (spans) => spans.map((span) => corners(span).map(([r, c]) => this.point(r, c)));
    const lower = (spans) => spans.map((span) => corners(span).map(([r, c]) => this.point(c, r)));
    const domains = rows.domains(thresh);
    // Parents were found among the domains of one threshold.
    if (thresh === report.thresh) this.stroke(upper(this.region.parents), "parent", 1.3 * width);
    if (rows.overlay) this.stroke(upper(spansBetween(rows.overlay)), "overlay", 1.2 * width);
    if (withTads) this.drawTads(upper, width);
    else if (depth || !rows.overlay) this.stroke(upper(domains), "ink", width);
    if (!depth) this.stroke(lower(domains), "ink", width);
  }

  // The higher its score, the bolder a TAD.
  drawTads(outline, width) {
    const { rows, tads } = this.region;
    const shade = colour("ink");
    for (const [start, end, emphasis] of tads) {
      const [left, right] = [rows.shareOf(start), rows.shareOf(end)];
      if (right < 0 || left > 1 || (right - left) * this.width < 2) continue;
      this.pen.globalAlpha = 0.4 + 0.6 * emphasis;
      this.trace(outline([[start, end]]), shade, width * (0.5 + 0.8 * emphasis));
    }
    this.pen.globalAlpha = 1;
  }

  drawCompartments() {
    const { pen, lane } = this;
    const middle = this.top - lane / 2 - 4;
    this.clipped(this.left, middle - lane / 2, this.width, lane, () => {
      const shades = [colour("compartment_b"), colour("compartment_a")];
      for (const [start, end, share] of this.region.compartments) {
        pen.fillStyle = shades[Number(share > 0)];
        pen.fillRect(this.x(start), middle, this.x(end) - this.x(start), (-share * lane) / 2);
      }
    });
    this.label("A", this.left - 7, middle - lane / 4, "right");
    this.label("B", this.left - 7, middle + lane / 4, "right");
  }

  drawTrack(side, thresh, upright) {
    const { pen } = this;
    const extent = upright ? this.height : this.width;
    const highest = Math.ceil(10 * Math.max(side.topScore, thresh)) / 10;
    const at = (share, score) => {
      const away = TRACK_OFFSET + (score / highest) * TRACK_SIZE;
      return upright
        ? [this.left + this.width + away, this.top + share * extent]
        : [this.left + share * extent, this.top - this.lane - away];
    };
    const inView = (position) => Math.abs(side.shareOf(position) - 0.5) <= 0.5;

    // A pixel shows the highest score under it, so that no peak is lost. A bin's score is that of
    // a boundary at its start, so its bar is centred there.
    const bars = [];
    const binUnder = (pixel) =>
      side.binAt(Math.min(side.positionAt(pixel / extent) + side.binWidth / 2, side.end - 0.5));
    for (let pixel = 0; pixel < extent; pixel++) {
      const scores = side.heights.subarray(binUnder(pixel + 0.01), binUnder(pixel + 0.99) + 1);
      const share = (pixel + 0.5) / extent;
      bars.push([at(share, 0), at(share, scores.reduce((a, b) => Math.max(a, b), 0) / 255)]);
    }
    this.stroke(bars, "track", 1);
    pen.setLineDash([5, 3]);
    this.stroke([[at(0, thresh), at(1, thresh)]], "threshold", 1.2);
    pen.setLineDash([]);

    pen.fillStyle = colour("ink");
    const shown = side.boundaries(thresh).filter(({ position }) => inView(position));
    if (side.length / side.binWidth <= extent) {
      const within = (position) => Math.max(0, Math.min(1, side.shareOf(position)));
      const bar = ({ interval, score }) => [...interval].map((end) => at(within(end), score));
      this.stroke(shown.map(bar), "ink", 1.5);
    }
    for (const { position, score } of shown) {
      pen.beginPath();
      pen.arc(...at(side.shareOf(position), score), 2.2, 0, 2 * Math.PI);
      pen.fill();
    }
    const lane = [-3, 4 - TRACK_OFFSET].map((pixels) => (highest * pixels) / TRACK_SIZE);
    const others = (side.overlay ?? []).filter(inView).map((position) => side.shareOf(position));
    this.stroke(others.map((share) => lane.map((score) => at(share, score))), "overlay", 1.2);
    if (!upright) {
      const [x, bottom] = at(0, 0);
      this.stroke([[[x, bottom], at(0, highest)]], "muted", 1);
      for (const score of [0, highest]) this.label(score, x - 7, at(0, score)[1], "right");
      this.label("score", 10, bottom - TRACK_SIZE / 2, "center", true);
    }
  }

  drawAxes() {
    const { rows, cols, depth, symmetric } = this.region;
    const bottom = this.top + this.height;
    const unitFor = (length) => {
      if (!this.hasCoordinates) return ["bins", 1];
      return length >= 1e6 ? ["Mb", 1e6] : length >= 1e3 ? ["kb", 1e3] : ["bp", 1];
    };
    const name = (side, bare) =>
      this.hasCoordinates ? `${side.chrom} (${unitFor(side.end)[0]})` : symmetric ? "bin" : bare;

    const ticks = [];
    for (const tick of roundTicks(cols.from, cols.length, this.width / 80)) {
      ticks.push([[this.x(tick), bottom], [this.x(tick), bottom + 4]]);
      this.label(tick / unitFor(cols.end)[1], this.x(tick), bottom + 14, "center");
    }
    const [from, length] = depth ? [0, this.reach] : [rows.from, rows.length];
    const [unit, size] = unitFor(depth ? length : rows.end);
    for (const tick of roundTicks(from, length, this.height / 50)) {
      const y = depth ? this.point(0, tick)[1] : this.y(tick);
      ticks.push([[this.left - 4, y], [this.left, y]]);
      this.label(tick / size, this.left - 7, y, "right");
    }
    this.stroke(ticks, "muted", 1);
    this.pen.strokeRect(this.left, this.top, this.width, this.height);
    this.label(name(cols, "column"), this.left + this.width / 2, bottom + 33, "center");
    const rowName = depth ? `distance (${unit})` : name(rows, "row");
    this.label(rowName, 10, this.top + this.height / 2, "center", true);
  }

  stroke(paths, shade, width) {
    this.trace(paths, colour(shade), width);
  }

  trace(paths, strokeStyle, width) {
    const { pen } = this;
    pen.beginPath();
    for (const path of paths) {
      path.forEach((point, i) => (i ? pen.lineTo(...point) : pen.moveTo(...point)));
    }
    Object.assign(pen, { strokeStyle, lineWidth: width, lineJoin: "round" });
    pen.stroke();
  }

  label(text, x, y, textAlign, upright = false) {
    const { pen } = this;
    pen.save();
    Object.assign(pen, { fillStyle: colour("ink"), textAlign, textBaseline: "middle" });
    pen.translate(x, y);
    if (upright) pen.rotate(-Math.PI / 2);
    pen.fillText(text, 0, 0);
    pen.restore();
  }

  clipped(left, top, width, height, draw) {
    const { pen } = this;
    pen.save();
    pen.beginPath();
    pen.rect(left, top, width, height);
    pen.clip();
    draw();
    pen.restore();
  }
}
