// Suggests models, lets a tag be picked from those that were seen, and shows live values.
// Without this script, the same things can be typed.

const SIGNALS = { motion: ["speed", "position"], torque: ["torque"], surface_temperature: ["surface_temperature"] };
const EVERY_MS = 2000;
const MOST_TAGS = 100;

const picker = document.getElementById("picker");
const search = document.getElementById("picker-search");
const everything = document.getElementById("picker-all");
let picking; // the field that the dialog is open for
let latestQuestion = 0;

async function ask(method, request) {
  const reply = await fetch(`/api/v1/SetupService/${method}`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(request),
  });
  if (!reply.ok) throw new Error(reply.statusText);
  return reply.json();
}

function element(name, text, className = "") {
  return Object.assign(document.createElement(name), { textContent: text, className });
}

const linesOf = (pairs) => Object.entries(pairs).map(([name, text]) => `${name}=${text}`).sort();

function reading({ seen }) {
  const ageMin = Math.floor((Date.now() - Date.parse(seen.seen_time)) / 60000);
  const value = "value" in seen ? seen.value.toLocaleString("en", { maximumSignificantDigits: 5 }) : "bad reading";
  return ageMin >= 2 ? `${value}, ${ageMin.toLocaleString("en")} min ago` : value;
}

// The control beside a tag's own, or the one that a robot's axes share.
function sibling(field, key) {
  const input = field.querySelector("input");
  const name = input.name.replace(/tag$/, key);
  return input.form.elements[name] ?? input.form.elements[name.replace(/^axes\[\d+\]\./, "")];
}

function pick(field, tag) {
  const input = field.querySelector("input");
  const unit = sibling(field, "unit");
  // What a robot's axes share is filled in once, and never changed behind the others' backs.
  const isOwn = !input.name.startsWith("axes[");
  const isFirst = !unit.value;
  if (isOwn && input.value && input.value !== tag.seen.tag) unit.value = ""; // it was the old tag's
  if (isOwn) field.undo?.();
  input.value = tag.seen.tag;
  sibling(field, "where").value = linesOf(tag.where).join("\n");
  if (isOwn || isFirst) {
    if ([...unit.options].some((option) => tag.unit && option.value === tag.unit)) unit.value = tag.unit;
    const side = sibling(field, "side");
    // A tag that was picked by mistake must not leave its side to the next.
    const before = side?.value;
    field.undo = side && tag.at_motor ? () => (side.value = before) : null;
    if (side && tag.at_motor) side.value = "motor";
    if (side && tag.on_change) input.form.elements["signals.on_change"].value = "true";
  }
  const doubts = [
    tag.caution,
    tag.unit && tag.unit !== unit.value && `Its name says ${tag.unit}; check the unit.`,
    tag.at_motor && sibling(field, "side")?.value === "" && "Its name says that it is measured at the motor.",
  ];
  field.dataset.caution = doubts.filter(Boolean).join(" ");
  picker.close();
  input.dispatchEvent(new Event("change", { bubbles: true }));
}

function rowOf(tag, key) {
  const row = document.createElement("tr");
  const name = element("th", "");
  const button = element("button", tag.seen.tag);
  button.onclick = () => pick(picking, tag);
  name.append(button, element("small", [...linesOf(tag.where), tag.seen.source].join(" · "), "typed"));
  row.append(name, element("td", "", "number"), element("td", tag.taken_by.slice(0, 3).join(", "), "typed"));
  row.dataset.key = key;
  return row;
}

async function listTags() {
  const question = ++latestQuestion;
  const status = document.getElementById("picker-status");
  const signals = everything.checked ? [] : (SIGNALS[picking.dataset.signal] ?? []);
  const reply = await ask("SuggestTags", { contains: search.value, signals, page_size: MOST_TAGS }).catch(() => null);
  if (question !== latestQuestion) return;
  const said = !reply ? "The server cannot be reached, so these values are old."
    : !reply.total ? "No such tag has been seen. Tick the box to see all tags, or check the page Sources and tags."
    : reply.total > MOST_TAGS ? `The first ${MOST_TAGS} of ${reply.total.toLocaleString("en")} tags. Search to find another.`
    : "The values are live, and as they are sent.";
  if (status.textContent !== said) status.textContent = said;
  if (!reply) return;
  // Rows are kept while the list is the same, so that the focus is too.
  const body = picker.querySelector("tbody");
  const keys = reply.tags.map(({ seen, where }) => JSON.stringify([seen.source, seen.tag, linesOf(where)]));
  if (keys.join() !== [...body.rows].map((row) => row.dataset.key).join()) {
    body.replaceChildren(...reply.tags.map((tag, n) => rowOf(tag, keys[n])));
  }
  reply.tags.forEach((tag, n) => (body.rows[n].cells[1].textContent = `${reading(tag)} ${tag.unit}`));
}

async function showReadings() {
  const fields = [...document.querySelectorAll(".tag-field")];
  const tagOf = (field) => field.querySelector("input").value.trim();
  const tags = fields.map(tagOf).filter(Boolean);
  const reply = tags.length ? await ask("SuggestTags", { tags }).catch(() => null) : null;
  for (const field of fields) {
    const where = sibling(field, "where").value.split("\n").filter((line) => line.trim());
    const wanted = where.map((line) => line.trim().replace(/\s*=\s*/, "="));
    const fitting = reply?.tags.filter(
      ({ seen }) => seen.tag === tagOf(field) && wanted.every((line) => linesOf(seen.attributes).includes(line)),
    );
    const now = !tagOf(field) || !reply ? ""
      : fitting.length > 1 ? `${fitting.length} senders have this tag. Pick one.`
      : fitting.length ? `Now ${reading(fitting[0])}`
      : reply.next_page_token ? "" : "No source has seen this tag";
    const parts = [now, tagOf(field) && wanted.join(", "), field.dataset.caution];
    field.querySelector("[data-reading]").textContent = parts.filter(Boolean).join(" · ");
  }
}

async function suggestModels(input) {
  const text = input.value;
  const reply = await ask("SuggestModels", { text }).catch(() => null);
  if (reply && input.value === text) {
    input.list.replaceChildren(...reply.models.map((each) => new Option(each.vendor_name, each.model)));
  }
}

document.addEventListener("input", ({ target }) => {
  if (target.list?.id === "models") suggestModels(target);
  if (target === search || target === everything) listTags();
});

document.addEventListener("change", ({ target }) => {
  if (/\.(tag|where)$/.test(target.name)) showReadings();
});

document.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-pick]")) return;
  picking = target.closest(".tag-field");
  document.getElementById("picker-title").textContent = target.getAttribute("aria-label");
  picker.querySelector("tbody").replaceChildren();
  picker.showModal();
  listTags();
});

if (picker) {
  for (;;) {
    if (!document.hidden) await (picker.open ? listTags() : showReadings());
    await new Promise((resolve) => setTimeout(resolve, EVERY_MS));
  }
}
