// Timeline is one source's plots, stacked on one axis of time.
class Timeline {
	static gutter = 124;
	static rowHeight = 24;

	constructor(root, signals) {
		const { stripes, packets, period } = signals;
		Object.assign(this, { root, signals, times: timesOf(signals.times), plots: [], rows: (signals.rows ?? []).map(spanRow) });
		// One picture with no row time has no time at all, so its axis counts lines.
		this.inLines = stripes && !stripes.rowTime && !period;
		this.rowTime = stripes && (stripes.rowTime || period / stripes.lines || 1);
		if (packets && !this.inLines) this.rows.push(packetRow(packets));
		this.whole = [this.times[0], this.times.at(-1) + (period || stripes.lines * this.rowTime)];
		this.view = this.whole;

		this.addControls();
		if (period && packets) this.addOverview();
		if (stripes?.spectra) this.addSpectrogram();
		if (stripes?.levels) this.addProfiles();
		if (signals.traces) this.addTraces();
		this.addRows();
		this.readout = element(root, "div", "", "readout data");
		for (const limit of signals.limits ?? []) element(root, "p", limit, "caption");
		new ResizeObserver(() => this.each(plot => plot.setSize({ width: root.clientWidth, height: plot.height }))).observe(root);
		this.show(...this.opening());
	}

	// opening is the whole clip, or if its symbols would be too small to read, the first good packets.
	opening() {
		const { packets = [], period } = this.signals, lowest = this.rows[0], readable = 60;
		const first = packets.find(p => p.good && p.start > this.whole[0]) ?? packets[0];
		if (!period || !first || lowest.starts.length <= 1.5 * readable) return this.whole;
		const index = Math.min(firstAbove(lowest.starts, first.start) + readable, lowest.starts.length - 1);
		return this.around(first.start, Math.max(first.end, lowest.starts[index]));
	}

	around(start, end) {
		const margin = (end - start) / 10 || this.signals.period || this.whole[1];
		return [start - margin, end + margin];
	}

	each(act) {
		for (const plot of [this.overview, ...this.plots]) if (plot) act(plot);
	}

	show(from, to) {
		const [first, last] = this.whole, shortest = 8 * (this.rowTime ?? this.signals.period / 2);
		const length = Math.min(Math.max(to - from, shortest), last - first);
		const min = Math.min(Math.max((from + to - length) / 2, first), last - length);
		this.view = [min, min + length];
		[this.root.dataset.from, this.root.dataset.to] = this.view;
		for (const plot of this.plots) plot.setScale("x", { min, max: min + length });
		this.overview?.redraw(false);
	}

	zoom(factor, about = (this.view[0] + this.view[1]) / 2) {
		this.show(...this.view.map(time => about + (time - about) * factor));
	}

	pan(share) {
		this.show(...this.view.map(time => time + (this.view[1] - this.view[0]) * share));
	}

	addControls() {
		const bar = element(this.root, "div", "", "bar"), actions = [
			["+", "+", "zoom in", () => this.zoom(0.5)], ["−", "-", "zoom out", () => this.zoom(2)],
			["←", "ArrowLeft", "earlier", () => this.pan(-0.5)], ["→", "ArrowRight", "later", () => this.pan(0.5)],
			["whole clip", "Home", "whole clip", () => this.show(...this.whole)],
		];
		for (const [text, , title, act] of actions) Object.assign(element(bar, "button", text), { title, ariaLabel: title, onclick: act });
		element(bar, "span", "Drag or Ctrl+wheel to zoom, Shift+wheel to move, double-click for the whole clip.", "quiet");
		this.root.tabIndex = 0;
		this.root.onkeydown = event => {
			const action = !event.ctrlKey && !event.metaKey && !event.altKey && actions.find(([, key]) => key === event.key);
			if (action) {
				event.preventDefault();
				action[3]();
			}
		};
	}

	// plot makes a chart whose y axis has either
	// names for even lanes or ticks as pairs of a place and a text.
	plot({ caption, height, names, ticks = names.map((name, i) => [names.length - i - 0.5, name]), data = [this.whole, [null, null]], series = [{}], paint, withAxis, fixed }) {
		const parent = element(this.root, "div", "", fixed ? "overview" : "plot"), grid = { stroke: "#eceef1", width: 1 }, font = "12px system-ui, sans-serif";
		if (caption) element(parent, "div", caption, "caption");
		const y = { size: Timeline.gutter, font, grid: { show: false }, ticks: { show: false }, splits: () => ticks.map(t => t[0]), values: () => ticks.map(t => t[1]), filter: (_, all) => all };
		const x = { font, grid, space: 100, size: withAxis ? 26 : 0, ticks: { show: !!withAxis, size: 4 }, values: (_, ticks, __, ___, step) => ticks.map(t => withAxis ? this.format(t, step) : "") };
		const plot = new uPlot({
			width: this.root.clientWidth, height: height + 8 + x.size, padding: [4, 24, 4, 0], legend: { show: false },
			scales: { x: { time: false, min: this.whole[0], max: this.whole[1] }, y: { range: () => [0, names?.length ?? 1] } }, axes: [x, y], series: [{}, ...series],
			cursor: { y: false, x: !fixed, points: { show: false }, drag: { x: !fixed, setScale: false }, bind: { dblclick: () => () => this.show(...this.whole) }, sync: fixed ? undefined : { key: this.root.parentNode.id, filters: { pub: type => type === "mousemove" || type === "mouseleave" } } },
			hooks: {
				draw: [chart => {
					chart.ctx.save();
					paint?.(chart);
					chart.ctx.restore();
				}],
				setSelect: [chart => this.select(chart)], setCursor: fixed ? [] : [chart => this.describe(chart)],
			},
		}, data, parent);
		if (!fixed) {
			plot.over.addEventListener("wheel", event => this.wheel(plot, event), { passive: false });
			this.plots.push(plot);
		}
		return plot;
	}

	format(time, step) {
		if (this.inLines) return `line ${time.toFixed(0)}`;
		return `${time.toFixed(Math.max(0, Math.ceil(-Math.log10(step) - 1e-9)) + (String(step).includes("25") && step < 10 ? 1 : 0))} s`;
	}

	select(plot) {
		const { left, width } = plot.select;
		if (width > 3) this.show(plot.posToVal(left, "x"), plot.posToVal(left + width, "x"));
		plot.setSelect({ left: 0, width: 0 }, false);
	}

	wheel(plot, event) {
		if (event.ctrlKey || event.metaKey) this.zoom(event.deltaY > 0 ? 1.25 : 0.8, plot.posToVal(event.offsetX, "x"));
		else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.pan((event.deltaX || event.deltaY) / plot.width);
		else return;
		event.preventDefault();
	}

	describe(plot) {
		if (!this.readout || !(plot.cursor.left >= 0)) return;
		const time = plot.posToVal(plot.cursor.left, "x"), lead = this.signals.stripes ? 0 : this.signals.period / 2;
		const parts = [this.format(time, (this.view[1] - this.view[0]) / 1000), `frame ${this.signals.firstFrame + Math.max(0, firstAbove(this.times, time + lead) - 1)}`];
		for (const row of this.rows) if (spanAt(row, time) >= 0) parts.push(row.describe(spanAt(row, time)));
		this.readout.textContent = parts.join(" · ");
	}

	addOverview() {
		const row = { ...this.rows.at(-1), labels: () => [] };
		this.overview = this.plot({
			height: 16, names: ["whole clip"], fixed: true, paint: plot => {
				const [left, right] = this.view.map(time => plot.valToPos(time, "x", true)), { top, height } = plot.bbox;
				paintRow(plot, row, top + height / 5, height * 3 / 5);
				Object.assign(plot.ctx, { strokeStyle: blue, lineWidth: 2 * uPlot.pxRatio }).strokeRect(left, top, Math.max(right - left, 2), height);
			},
		});
		this.overview.over.onclick = event => this.pan((this.overview.posToVal(event.offsetX, "x") - this.view[0]) / (this.view[1] - this.view[0]) - 0.5);
	}

	addSpectrogram() {
		const { stripes, period } = this.signals, spectra = { ...stripes, spectra: bytesOf(stripes.spectra) };
		const top = stripes.top / (stripes.rowTime || 1e-3), ticks = [];
		for (let decade = 1; decade < top; decade *= 10) {
			for (const value of [decade, 2 * decade, 5 * decade]) {
				const place = Math.sqrt(value / top);
				if (place < 1 && place > (ticks.at(-1)?.[0] ?? 0) + 0.09) ticks.push([place, stripes.rowTime ? `${value} Hz` : `${value}`]);
			}
		}
		this.plot({
			caption: stripes.rowTime ? "Spectrogram: the frequency of the stripes in each frame" : `Spectrogram: stripes in 1000 ${stripes.axis}, since the row time is not known`,
			height: 170, ticks, paint: plot => paintSpectra(plot, spectra, this.times, period),
		});
	}

	addProfiles() {
		const { stripes, period } = this.signals, levels = bytesOf(stripes.levels), times = [], values = [];
		let at = 0;
		stripes.frames.forEach((frame, i) => {
			// A null after each profile leaves the shutter's blind gap open.
			for (let line = 0; line <= stripes.lengths[i]; line++) {
				times.push(Math.max(times.at(-1) ?? 0, this.times[frame] + (stripes.firsts[i] + line) * this.rowTime));
				values.push(line < stripes.lengths[i] ? 0.05 + 0.9 * levels[at++] / 255 : null);
			}
		});
		const crowded = () => this.view[1] - this.view[0] > 10 * period && period > 0, lines = uPlot.paths.linear();
		this.plot({
			caption: `Level of the ${stripes.axis}, in the order of exposure` + (stripes.rowTime || this.inLines ? "" : ", spread evenly over each frame"),
			height: 56, names: [stripes.axis], data: [times, values], series: [{ stroke: blue, points: { show: false }, paths: (...args) => crowded() ? null : lines(...args) }],
			paint: ({ ctx, bbox }) => {
				Object.assign(ctx, { font: `${12 * uPlot.pxRatio}px system-ui, sans-serif`, fillStyle: "#59616c", textAlign: "center", textBaseline: "middle" });
				if (crowded()) ctx.fillText("Zoom in to ten frames or fewer to see them", bbox.left + bbox.width / 2, bbox.top + bbox.height / 2);
			},
		});
	}

	addTraces() {
		const { traces, title } = this.signals;
		const lanes = traces.map((trace, i) => Array.from(bytesOf(trace.levels), level => level ? traces.length - i - 0.9 + 0.8 * (level - 1) / 254 : null));
		this.plot({
			caption: title, height: Math.max(80, 22 * traces.length), names: traces.map(trace => trace.name), data: [this.times, ...lanes],
			series: traces.map(() => ({ stroke: blue, points: { size: 4, fill: blue, space: 7 } })),
		});
	}

	// addRows also carries the axis of time, so it is there even with no rows.
	addRows() {
		const paint = plot => this.rows.forEach((row, i) => {
			const height = plot.bbox.height / this.rows.length;
			paintRow(plot, row, plot.bbox.top + (i + 0.1) * height, 0.8 * height);
		});
		this.plot({ height: Math.max(2, Timeline.rowHeight * this.rows.length), names: this.rows.length ? this.rows.map(row => row.name) : [""], paint, withAxis: true });
	}
}
