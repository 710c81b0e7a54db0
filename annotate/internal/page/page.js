// Text from a recording reaches the page through textContent alone.
function element(parent, tag, text = "", className = "") {
	return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

function bytesOf(base64) {
	const text = atob(base64.replaceAll("-", "+").replaceAll("_", "/")), bytes = new Uint8Array(text.length);
	for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
	return bytes;
}

function timesOf({ steps }) {
	let ticks = 0;
	return Float64Array.from(steps, step => (ticks += step) / 1e7);
}

// packetTable shows a page of packets at a time, and leaves out the columns that none of them fills.
function packetTable(root, packets, timeline) {
	const pageSize = 20, bar = element(root, "div", "", "bar"), table = element(root, "table"), head = table.createTHead().insertRow(), body = table.createTBody();
	const columns = ["id", "payload", "bits", "text", "corrected", "remarks"].filter(name => packets.some(p => p[name]));
	// One picture gives its packets no times, unless the row time is known.
	const timed = timeline && packets.some(p => p.end > 0), classes = { bits: "number", corrected: "number", id: "data number", remarks: "" };
	for (const name of [...timed ? ["seconds"] : [], "status", ...columns]) element(head, "th", name);
	const search = Object.assign(element(bar, "input"), { type: "search", placeholder: "find in packets", ariaLabel: "find in packets" });
	const label = element(bar, "label"), onlyDamaged = Object.assign(element(label, "input"), { type: "checkbox" });
	label.append(" damaged only");
	const back = element(bar, "button", "previous"), next = element(bar, "button", "next"), count = element(bar, "span", "", "quiet count");
	let listed = packets;

	function addRow(p) {
		const row = body.insertRow();
		if (timed) {
			element(row.insertCell(), "button", `${p.start.toFixed(3)}–${p.end.toFixed(3)}`).onclick = () => {
				timeline.show(...timeline.around(p.start, p.end));
				timeline.root.scrollIntoView({ block: "nearest" });
			};
		}
		element(row, "td", p.good ? `✓ ok (${p.check})` : "✗ damaged", p.good ? "good" : "damaged");
		for (const name of columns) element(row.insertCell(), "div", p[name] ?? "", classes[name] ?? "data");
	}

	function show(first) {
		const end = Math.min(first + pageSize, listed.length);
		body.replaceChildren();
		listed.slice(first, end).forEach(addRow);
		count.textContent = listed.length ? `${first + 1}–${end} of ${listed.length} packets` : "no packets match";
		Object.assign(back, { disabled: first === 0, onclick: () => show(first - pageSize) });
		Object.assign(next, { disabled: end === listed.length, onclick: () => show(end) });
	}

	search.oninput = onlyDamaged.onchange = () => {
		const wanted = search.value.toLowerCase();
		listed = packets.filter(p => !(onlyDamaged.checked && p.good) && [p.id, p.payload, p.text, p.remarks].some(text => (text ?? "").toLowerCase().includes(wanted)));
		show(0);
	};
	show(0);
}

async function openSection(section) {
	const stream = new Blob([bytesOf(section.dataset.signals)]).stream().pipeThrough(new DecompressionStream("gzip"));
	const signals = await new Response(stream).json(), root = section.querySelector(".timeline");
	const timeline = signals.period || signals.stripes ? new Timeline(root, signals) : root.remove();
	if (signals.packets) packetTable(section.querySelector(".packets"), signals.packets, timeline);
	section.dataset.ready = "";
}

// The first sections open at once, and the rest as they come near the window.
const sections = [...document.querySelectorAll("section")], eager = 8;
const watcher = new IntersectionObserver(entries => {
	for (const { target } of entries.filter(entry => entry.isIntersecting)) {
		watcher.unobserve(target);
		openSection(target);
	}
}, { rootMargin: "100% 0px" });
sections.slice(0, eager).forEach(openSection);
sections.slice(eager).forEach(section => watcher.observe(section));
