// Painting of what uPlot has no series for: rows of spans, and the spectrogram.
const ink = "#1b1f24", blue = "#1666c5";
const looks = {
	chip: { fill: "#e8eaee" },
	highChip: { fill: "#3b4350", text: "#fff" },
	symbol: { fill: "#d6e6fa" },
	doubtful: { fill: "#ffd98a", mark: "?" },
	field: { fill: "#e6dcf7" },
	missed: { fill: "#ffd98a", hatch: "#8a6100" },
	good: { fill: "#9fe0b8" },
	damaged: { fill: "#ffd9d4", hatch: "#b3261e" },
};

// firstAbove is the index of the first of the ascending values that is above limit.
function firstAbove(values, limit) {
	let low = 0, high = values.length;
	while (low < high) {
		const middle = (low + high) >> 1;
		if (values[middle] > limit) high = middle;
		else low = middle + 1;
	}
	return low;
}

// A row has starts and ends, and for each index a look, the labels to try from the longest, and a description.
function spanRow(row) {
	const starts = timesOf(row.starts), confidence = bytesOf(row.confidence), name = i => row.names[row.labels[i]];
	const look = i => confidence[i] < 50 ? looks.doubtful : row.layer === "chip" && name(i) === "1" ? looks.highChip : looks[row.layer];
	const measured = row.layer === "chip" || row.layer === "symbol";
	return {
		name: row.name, starts, ends: starts.map((start, i) => start + row.lengths[i] / 1e7), look,
		labels: i => look(i).mark && name(i) !== "?" ? [name(i) + "?", "?"] : [name(i)],
		describe: i => row.layer === "missed" ? "missed" : `${row.layer} ${name(i)}` + (measured ? ` (${confidence[i]} %)` : ""),
	};
}

function packetRow(packets) {
	const content = p => [p.id && "id " + p.id, p.payload].filter(Boolean).join(" ") || p.remarks || "";
	const labels = p => p.good ? ["✓ " + content(p).slice(0, 200), `✓ ${content(p).slice(0, 12)}…`, "✓"] : ["✗ " + (p.remarks ?? "").split(";")[0], "✗ damaged", "✗"];
	return {
		name: "packets", starts: packets.map(p => p.start), ends: packets.map(p => p.end),
		look: i => packets[i].good ? looks.good : looks.damaged, labels: i => labels(packets[i]), describe: i => labels(packets[i])[0],
	};
}

// spanAt is the index of the span that holds a time, or -1.
function spanAt(row, time) {
	const i = firstAbove(row.starts, time) - 1;
	return i >= 0 && row.ends[i] >= time ? i : -1;
}

// paintRow paints spans that share a pixel once. There, a bad one shows over the good, and stands out by its height.
function paintRow(plot, row, top, height) {
	const { ctx, bbox } = plot, { min, max } = plot.scales.x, ratio = uPlot.pxRatio;
	const x = time => Math.min(Math.max(bbox.left + (time - min) / (max - min) * bbox.width, bbox.left), bbox.left + bbox.width);
	let first = firstAbove(row.starts, min), painted = -1, flagged = -1;
	while (first > 0 && row.ends[first - 1] > min) first--;
	const flags = [];
	Object.assign(ctx, { font: `${12 * ratio}px ui-monospace, monospace`, textAlign: "center", textBaseline: "middle" });
	for (let i = first; i < row.starts.length && row.starts[i] <= max; i++) {
		const left = Math.round(x(row.starts[i])), width = Math.round(x(row.ends[i])) - left, look = row.look(i);
		if (width >= 4 * ratio) {
			paintSpan(ctx, look, row.labels(i), left, top, width - ratio, height);
		} else if (look.hatch && left > flagged) {
			flags.push([flagged = left, Math.max(width, ratio), look.hatch]);
		} else if (left + width > painted) {
			ctx.fillStyle = look.fill;
			ctx.fillRect(left, top, Math.max(width, 1), height);
			painted = left + width;
		}
	}
	for (const [left, width, colour] of flags) {
		ctx.fillStyle = colour;
		ctx.fillRect(left, top - 2 * ratio, width, height + 4 * ratio);
	}
}

function paintSpan(ctx, look, labels, left, top, width, height) {
	ctx.fillStyle = look.fill;
	ctx.fillRect(left, top, width, height);
	if (look.hatch) {
		const region = new Path2D(), strokes = new Path2D();
		region.rect(left, top, width, height);
		for (let x = left - height; x < left + width; x += height / 3) {
			strokes.moveTo(x, top + height);
			strokes.lineTo(x + height, top);
		}
		ctx.save();
		ctx.clip(region);
		Object.assign(ctx, { strokeStyle: look.hatch, lineWidth: uPlot.pxRatio });
		ctx.stroke(strokes);
		ctx.restore();
	}
	const label = labels.find(text => ctx.measureText(text).width < width - 2);
	if (label) {
		const room = Math.min(ctx.measureText(label).width + 6, width);
		ctx.fillRect(left + (width - room) / 2, top + height / 8, room, height * 3 / 4);
		ctx.fillStyle = look.text ?? ink;
		ctx.fillText(label, left + width / 2, top + height / 2 + 1);
	}
}

// paintSpectra gives each column of pixels the strongest of the frames that fall in it.
function paintSpectra(plot, { spectra, bins, every }, times, period) {
	const { ctx, bbox } = plot, { min, max } = plot.scales.x, width = Math.max(1, Math.round(bbox.width));
	const strongest = new Uint8Array(width * bins), x = time => Math.round((time - min) / (max - min) * width);
	for (let column = Math.max(0, Math.floor((firstAbove(times, min) - 1) / every)); times[column * every] < max; column++) {
		const time = times[column * every], left = Math.max(0, x(time));
		for (let at = left; at < Math.min(width, Math.max(left + 1, x(time + every * period))); at++) {
			for (let bin = 0; bin < bins; bin++) {
				const strength = spectra[column * bins + bin];
				if (strength > strongest[at * bins + bin]) strongest[at * bins + bin] = strength;
			}
		}
	}
	const picture = new ImageData(width, bins), canvas = new OffscreenCanvas(width, bins);
	for (let i = 0; i < strongest.length; i++) {
		const at = 4 * ((bins - 1 - i % bins) * width + Math.floor(i / bins)), share = strongest[i] / 15;
		picture.data[at] = 250 - 245 * share ** 0.8;
		picture.data[at + 1] = 251 - 215 * share;
		picture.data[at + 2] = 253 - 150 * share ** 2;
		picture.data[at + 3] = 255;
	}
	canvas.getContext("2d").putImageData(picture, 0, 0);
	ctx.drawImage(canvas, bbox.left, bbox.top, bbox.width, bbox.height);
}
