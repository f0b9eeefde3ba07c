// One region's data, unpacked from the page.

async function unpack(text, ArrayType) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new ArrayType(await new Response(stream).arrayBuffer());
}

// The share of the finer cells' reach over which they give way to the coarse ones.
const FADE = 0.7;

const spansBetween = (edges) => edges.slice(1).map((end, i) => [edges[i], end]);

// The rows or the columns of a region, and the stretch of them that is in view.
class Side {
  static async load(packed) {
    const side = Object.assign(new Side(), packed);
    let position = 0;
    side.edges = (await unpack(packed.edgeSteps, Float64Array)).map((step) => (position += step));
    side.heights = await unpack(packed.heights, Uint8Array);
    side.topScore = side.heights.reduce((a, b) => Math.max(a, b), 0) / 255;
    side.candidates = await unpack(packed.candidates, Float64Array);
    side.floors = await unpack(packed.floors, Float64Array);
    side.scores = await unpack(packed.scores, Float64Array);
    side.intervals = await unpack(packed.intervals, Float64Array);
    side.start = side.edges[0];
    side.end = side.edges.at(-1);
    side.binWidth = (side.end - side.start) / side.heights.length;
    side.show(side.start, Infinity);
    return side;
  }

  // The same rule as Track.change_points. In a zoomed report, some lie beyond the map.
  boundaries(thresh) {
    const found = [];
    this.candidates.forEach((position, i) => {
      if (this.floors[i] < thresh && thresh <= this.scores[i]) {
        found.push({ position, score: this.scores[i], interval: this.intervals.slice(2 * i, 2 * i + 2) });
      }
    });
    return found;
  }

  // The start and end of each domain; none spans an unmappable or thin stretch.
  domains(thresh) {
    const own = this.boundaries(thresh).map((boundary) => boundary.position);
    return (own.length ? this.stretches : []).flatMap(([start, end]) =>
      spansBetween([start, ...own.filter((at) => start < at && at < end), end]),
    );
  }

  holds(position) {
    return this.start <= position && position < this.end;
  }

  // -1 outside the region.
  binAt(position) {
    if (!this.holds(position)) return -1;
    let low = 0;
    let high = this.heights.length;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.edges[middle] <= position) low = middle;
      else high = middle;
    }
    return low;
  }

  cellAt(position) {
    return Math.floor(this.binAt(position) / this.binsPerCell);
  }

  show(from, length) {
    this.length = Math.min(length, this.end - this.start);
    this.from = Math.max(this.start, Math.min(from, this.end - this.length));
  }

  // The point at `share` of the view stays where it is.
  zoom(factor, share) {
    const length = Math.max(this.length * factor, 10 * this.binWidth);
    this.show(this.from + share * (this.length - length), length);
  }

  pan(share) {
    this.show(this.from + share * this.length, this.length);
  }

  shareOf(position) {
    return (position - this.from) / this.length;
  }

  positionAt(share) {
    return this.from + share * this.length;
  }
}

class Region {
  static async load(packed) {
    const region = Object.assign(new Region(), packed);
    region.symmetric = packed.cols === null;
    region.rows = await Side.load(packed.rows);
    region.cols = region.symmetric ? region.rows : await Side.load(packed.cols);
    region.levels = await unpack(packed.levels, Uint8Array);
    region.palette = await unpack(packed.palette, Uint8Array);
    const tads = await unpack(packed.tads, Float64Array);
    region.tads = Array.from({ length: tads.length / 3 }, (_, i) => tads.subarray(3 * i, 3 * i + 3));
    if (packed.near) {
      const levels = await unpack(packed.near.levels, Uint8Array);
      region.near = { ...packed.near, levels, usable: await unpack(packed.near.usable, Uint8Array) };
    }
    return region;
  }

  get sides() {
    return this.symmetric ? [this.rows] : [this.rows, this.cols];
  }

  // The colour level between two positions. If `close`, the finer cells near the diagonal count
  // too. They fade into the coarse ones and mask the whole map, since any edge would show as a seam.
  levelAt(row, col, close) {
    const coarse = this.level(this.rows.cellAt(row), this.cols.cellAt(col));
    if (!(close && this.near && coarse)) return coarse;
    const { levels, usable, stride, binsPerCell } = this.near;
    const i = Math.floor(this.rows.binAt(row) / binsPerCell);
    const j = Math.floor(this.rows.binAt(col) / binsPerCell);
    if (!usable[i] || !usable[j]) return 0;
    const apart = Math.abs(i - j);
    if (apart >= stride) return coarse;
    const fine = levels[Math.min(i, j) * stride + apart];
    const weight = Math.min(1, (1 - apart / stride) / FADE);
    return fine && Math.round(weight * fine + (1 - weight) * coarse);
  }

  // The colour level of a cell; 0 where there is none.
  level(row, col) {
    if (row < 0 || col < 0) return 0;
    if (this.symmetric && col < row) return this.level(col, row);
    const along = this.depth ? col - row : col;
    return along < this.stride ? this.levels[row * this.stride + along] : 0;
  }
}
