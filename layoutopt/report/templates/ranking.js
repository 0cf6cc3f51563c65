/** A column's figure for one parcel, as text. */
function shown({ values, digits }, index) {
  if (values[index] === null) return "–";
  const form = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return (values[index] / 10 ** digits).toLocaleString("en-US", form).replace("-", "−");
}

/** The ranking, a page at a time. A parcel is known by its index, which is its rank less one. */
function showRanking(section, batch) {
  const PAGE_ROWS = 25, PRINTED_ROWS = 200;
  const all = [...batch.names.keys()], words = new Intl.Collator("en", { numeric: true }).compare;
  const body = section.querySelector("tbody"), search = section.querySelector("input");
  const mounts = batch.mount.map((mount) => batch.mounts[mount]);
  const columns = [
    { label: "Rank", rising: true, values: all },
    { label: "Parcel", rising: true, values: batch.names, isText: true },
    { label: "Mount", rising: true, values: mounts, isText: true },
    ...batch.columns,
  ];
  let sorted = all, listed = all, first = 0, picked = null;

  function add(parent, tag, text = "", className = "") {
    return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
  }

  function addRow(index) {
    const row = add(body, "tr", "", index === picked ? "chosen" : ""), isBuilt = index < batch.built;
    const notes = batch.own[index].map((note) => batch.notes[note]).join(" ");
    add(row, "td", isBuilt ? (index + 1).toLocaleString("en-US") : "–");
    const name = add(row, "td", "", "text");
    if (index < batch.sections) {
      const link = Object.assign(add(name, "a", batch.names[index]), { href: `#rank-${index + 1}` });
      link.onclick = (event) => {
        event.stopPropagation();
        document.querySelector(link.hash).open = true;
      };
    } else name.textContent = batch.names[index];
    add(row, "td", mounts[index], "text");
    for (const column of isBuilt ? batch.columns : batch.columns.slice(0, 1)) add(row, "td", shown(column, index));
    if (!isBuilt) add(row, "td", notes, "text muted").colSpan = batch.columns.length - 1;
    else if (index === picked) add(add(body, "tr", "", "chosen"), "td", notes || "No notes.", "muted").colSpan = columns.length;
    row.onclick = () => pick(index === picked ? null : index);
  }

  function fill(rows = PAGE_ROWS, from = first) {
    const page = listed.slice(from, from + rows);
    const [start, end, count] = [from + 1, from + page.length, listed.length].map((n) => n.toLocaleString("en-US"));
    body.replaceChildren();
    page.forEach(addRow);
    section.querySelector("output").textContent = page.length ? `${start}–${end} of ${count}` : "No parcel matches";
    section.querySelector('[data-turn="-1"]').disabled = !from;
    section.querySelector('[data-turn="1"]').disabled = from + rows >= listed.length;
  }

  function filter() {
    const wanted = search.value.trim().toLowerCase(), has = (text) => text.toLowerCase().includes(wanted);
    const inNote = batch.notes.map(has);
    listed = sorted.filter((i) => has(batch.names[i]) || has(mounts[i]) || batch.own[i].some((note) => inNote[note]));
    first = 0;
    fill();
  }

  function sort({ values, isText, rising }, heading) {
    const was = heading.getAttribute("aria-sort"), sense = (was ? was === "descending" : rising) ? 1 : -1;
    section.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sense > 0 ? "ascending" : "descending");
    const compare = isText ? (a, b) => words(values[a], values[b]) : (a, b) => values[a] - values[b];
    // Parcels that lack the figure come last either way.
    sorted = [...all].sort((a, b) => (values[a] === null) - (values[b] === null) || sense * compare(a, b));
    filter();
  }

  function pick(index) {
    picked = index;
    if (index !== null) {
      if (!listed.includes(index)) [search.value, listed] = ["", sorted];
      first = listed.indexOf(index) - (listed.indexOf(index) % PAGE_ROWS);
    }
    fill();
    mark(index);
  }

  for (const column of columns) {
    const heading = add(section.querySelector("thead tr"), "th", "", column.isText ? "text" : "");
    const button = add(heading, "button");
    add(button, "span", column.label);
    add(button, "small", column.unit);
    heading.scope = "col";
    heading.onclick = () => sort(column, heading);
  }
  for (const button of section.querySelectorAll("[data-turn]")) {
    button.onclick = () => {
      first += button.dataset.turn * PAGE_ROWS;
      fill();
    };
  }
  search.oninput = filter;
  addEventListener("beforeprint", () => fill(PRINTED_ROWS, 0));
  addEventListener("afterprint", () => fill());
  const mark = !batch.map ? () => {} : showMap(document.getElementById("map"), batch, (index) => {
    pick(index);
    body.querySelector(".chosen").scrollIntoView({ block: "nearest" });
  });
  sort(columns[0], section.querySelector("th"));
}

showRanking(document.getElementById("ranking"), JSON.parse(document.getElementById("batch").textContent));
