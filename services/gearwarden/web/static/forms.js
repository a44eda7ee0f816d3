// Comforts for the forms. Each of them works without this script too.

const TRACE_FILE = '[name="trace.file"]';

// Hides what does not count for the present choices. The server leaves the same fields out.
// What is only unusual still counts, so it is hidden only while it is empty.
function showRelevant() {
  for (const part of document.querySelectorAll("form :is([data-when], [data-usual])")) {
    const isFilled = () => [...part.querySelectorAll("[name]")].some((control) => control.value);
    part.hidden = !(holds(part, part.dataset.when) && (holds(part, part.dataset.usual) || isFilled()));
  }
}

function holds(part, condition) {
  if (!condition) return true;
  const [name, ...values] = condition.split(" ");
  const control = part.closest("form").elements[name];
  return values.includes(control.type === "checkbox" && !control.checked ? "" : control.value);
}

function prepare() {
  showRelevant();
  for (const part of document.querySelectorAll("[data-needs-script]")) part.hidden = false;
  for (const link of document.querySelectorAll("input[data-link]")) link.value = new URL(link.value, location);
  document.querySelector("[aria-invalid], [data-asked]")?.focus();
  document.dispatchEvent(new Event("prepared"));
}

function addRow(list) {
  const count = list.querySelectorAll(":scope > :not(thead)").length;
  if (count >= list.dataset.most) return;
  const row = list.lastElementChild.cloneNode(true);
  for (const error of row.querySelectorAll(".error, [role=alert]")) error.remove();
  for (const part of row.querySelectorAll("*")) {
    part.removeAttribute("aria-invalid");
    for (const { name, value } of part.attributes) {
      const numbered = name === "aria-label" && part.name ? value.replace(/\d+/, count + 1) : value.replace(/\[\d+\]/g, `[${count}]`);
      if (numbered !== value) part.setAttribute(name, numbered);
    }
    if (part.name) part.value = "";
  }
  row.querySelector("[data-number]").textContent = count + 1;
  list.append(row);
  showRelevant();
  document.dispatchEvent(new Event("prepared"));
  row.querySelector("input, select").focus();
}

function checkSize(input) {
  const tooLarge = input.files[0]?.size > input.dataset.mostBytes;
  input.setCustomValidity(tooLarge ? `This file is over the limit of ${input.dataset.limit}.` : "");
  input.reportValidity();
}

// A browser forgets the chosen file when it loads a page, so the answer is put in place instead.
async function sendInPlace(form, button) {
  let reply, main;
  try {
    reply = await fetch(button?.getAttribute("formaction") ?? form.action, { method: "POST", body: new FormData(form, button) });
    main = new DOMParser().parseFromString(await reply.text(), "text/html").querySelector("main:has(#duty)");
  } catch {
    // Said below, with the form left as it is.
  }
  if (!main) {
    const failure = form.querySelector("[data-failure]");
    failure.textContent = reply ? `The server answered ${reply.status} ${reply.statusText}.` : "The server cannot be reached.";
    failure.hidden = false;
    form.removeAttribute("aria-busy");
    return;
  }
  const [chosen, empty] = [form, main].map((holder) => holder.querySelector(TRACE_FILE));
  document.querySelector("main").replaceWith(main);
  if (button?.id !== "open") empty.files = chosen.files;
  if (reply.redirected) history.pushState(null, "", reply.url);
  shownQuery = location.search;
  prepare();
  if (!main.querySelector("[aria-invalid], [data-asked]")) (main.querySelector("[role=alert][data-outcome]") ?? main.querySelector("[data-outcome]"))?.focus();
}

let shownQuery = location.search;
addEventListener("popstate", () => location.search !== shownQuery && location.reload());
addEventListener("pageshow", () => document.querySelector("form[aria-busy]")?.removeAttribute("aria-busy"));

document.addEventListener("change", ({ target }) => {
  showRelevant();
  if (target.type === "file") checkSize(target);
  if (target.dataset.sends && target.files.length && target.validity.valid) document.getElementById(target.dataset.sends).click();
  // A file that is too large for one way of stating the motion must not block the others.
  if (target.name === "motion" && target.value !== "trace") {
    const file = target.form.querySelector(TRACE_FILE);
    if (!file.validity.valid) file.value = "";
    checkSize(file);
  }
});

document.addEventListener("click", async ({ target }) => {
  if (target.dataset.add) addRow(document.getElementById(target.dataset.add));
  if (target.dataset.copy) {
    const link = document.getElementById(target.dataset.copy);
    link.select();
    // A page served without TLS has no clipboard; the link is then left selected.
    const copied = await navigator.clipboard?.writeText(link.value).then(() => true, () => false);
    target.textContent = copied ? "Copied" : "Press Ctrl+C";
  }
});

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  if (form.hasAttribute("aria-busy")) return event.preventDefault();
  form.setAttribute("aria-busy", "true");
  if (form.getAttribute("id") === "duty") {
    event.preventDefault();
    sendInPlace(form, event.submitter);
  }
});

prepare();
