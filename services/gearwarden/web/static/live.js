// Keeps each [data-live] region as the server would render it now: every `data-every-s` seconds,
// and at once on an alert event if it has `data-on-alert`. It says so loudly when it cannot.

const EVENTS = "/api/v1/AlertsService/WatchAlerts?only_new=true&without_old_warranties=true";
const LEAST_PAUSE_MS = 1000;
const PATIENCE_MS = 15000;

const failing = new Set();
let updatedAt = new Date();

function showFreshness() {
  const time = `${updatedAt.toISOString().slice(0, 19).replace("T", " ")} UTC`;
  const banner = document.getElementById("stale");
  const warning = failing.size ? `Not up to date. The last answer from the server came at ${time}.` : "";
  if (banner.textContent !== warning) banner.textContent = warning;
  banner.hidden = !failing.size;
  document.getElementById("pulse").textContent = failing.size ? "Not live" : `Live · ${time.slice(11)}`;
}

const isBeingFilled = (node) =>
  [...(node.querySelectorAll?.("details[open] input") ?? [])].some((input) => input.value !== input.defaultValue);

// Not `node.id`: on a form, that is its field of that name.
const keyOf = (node) => `${node.nodeName} ${node.getAttribute?.("id")}`;

// Changes only what differs, so that focus, selections, open forms and typed notes survive.
function morph(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (old.nodeType !== Node.ELEMENT_NODE) {
    old.nodeValue = fresh.nodeValue;
    return;
  }
  if (old.localName === "select" && old === document.activeElement) return;
  // A tick stands for what was shown when it was made, and not for what has joined that since.
  if (old.type === "checkbox" && old.checked) fresh.value = old.value;
  if (old.localName !== "details") {
    for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
    for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  const unmatched = [...old.childNodes];
  const wanted = [...fresh.childNodes].map((child) => {
    const at = unmatched.findIndex((each) => keyOf(each) === keyOf(child));
    if (at < 0) return child;
    const [kept] = unmatched.splice(at, 1);
    morph(kept, child);
    return kept;
  });
  for (const gone of unmatched) if (!isBeingFilled(gone)) gone.remove();
  wanted.forEach((child, at) => {
    if (old.childNodes[at] !== child) old.insertBefore(child, old.childNodes[at] ?? null);
  });
}

async function refresh(region) {
  try {
    const reply = await fetch(region.dataset.live, { signal: AbortSignal.timeout(PATIENCE_MS) });
    if (reply.status === 401) location.reload();
    if (!reply.ok) throw new Error(reply.statusText);
    const fresh = new DOMParser().parseFromString(await reply.text(), "text/html");
    const focused = document.activeElement;
    morph(region, fresh.getElementById(region.id));
    showTicked();
    if (document.activeElement !== focused) focused?.focus({ preventScroll: true });
    failing.delete(region);
    if (!failing.size) updatedAt = new Date();
  } catch {
    failing.add(region);
  }
  showFreshness();
}

// Returns a function that asks for a refresh now. A storm of events causes one a second.
function keepFresh(region) {
  let asked = false;
  let wake = () => {};
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  (async () => {
    for (;;) {
      const everyMs = failing.has(region) ? 2000 : region.dataset.everyS * 1000;
      if (!asked) await Promise.race([pause(everyMs), new Promise((resolve) => (wake = resolve))]);
      asked = false;
      if (!document.hidden) await refresh(region);
      await pause(LEAST_PAUSE_MS);
    }
  })();
  return () => {
    asked = true;
    wake();
  };
}

// A checkbox with `data-all="NAME"` ticks every checkbox of that name in its form, and follows them.
const boxesOf = (all) => [...all.form.querySelectorAll("[type=checkbox]:enabled")].filter((box) => box.name === all.dataset.all);

function showTicked() {
  for (const all of document.querySelectorAll("input[data-all]")) {
    const boxes = boxesOf(all);
    const ticked = boxes.filter((box) => box.checked).length;
    all.checked = ticked > 0 && ticked === boxes.length;
    all.indeterminate = ticked > 0 && !all.checked;
  }
}

document.addEventListener("change", ({ target }) => {
  if (target.matches("input[data-all]")) for (const box of boxesOf(target)) box.checked = target.checked;
  showTicked();
});

const regions = [...document.querySelectorAll("[data-live]")].map((region) => [region, keepFresh(region)]);
let events;

function refreshAlerts() {
  for (const [region, now] of regions) if ("onAlert" in region.dataset) now();
}

// A browser has six connections to a server, so a tab that is out of sight gives its own back.
function listen() {
  events?.close();
  if (document.hidden) return;
  const source = (events = new EventSource(EVENTS));
  source.onopen = refreshAlerts;
  source.onmessage = ({ data }) => {
    const { event, alert } = JSON.parse(data);
    document.getElementById("news").textContent = `Alert ${event}: ${alert.title} on ${alert.axis_id || "Gearwarden"}`;
    refreshAlerts();
  };
  source.onerror = () => {
    // The browser retries a broken connection by itself, but not one that was refused.
    if (source.readyState === EventSource.CLOSED) setTimeout(() => source === events && listen(), 5000);
  };
}

if (regions.length) {
  showFreshness();
  listen();
  document.addEventListener("visibilitychange", () => {
    listen();
    if (!document.hidden) for (const [, now] of regions) now();
  });
}
