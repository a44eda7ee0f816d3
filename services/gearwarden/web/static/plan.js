// Ticks a machine's jobs at once, and has the button say what it will record. The form works without it.

const form = document.querySelector("form#work");
const jobsIn = (part) => [...part.querySelectorAll("[name=id]")];
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function show() {
  for (const all of form.querySelectorAll("[data-place]")) {
    const jobs = jobsIn(all.closest("tbody"));
    all.checked = jobs.every((job) => job.checked);
    all.indeterminate = !all.checked && jobs.some((job) => job.checked);
  }
  const ticked = jobsIn(form).filter((job) => job.checked);
  const replaced = ticked.filter((job) => job.dataset.kind === "replacement").length;
  const among = replaced ? ` (${counted(replaced, "replacement")})` : "";
  form.querySelector("#record").textContent = ticked.length ? `Record ${counted(ticked.length, "job")}${among}` : "Record as done";
}

if (form) {
  form.addEventListener("change", ({ target }) => {
    if (target.matches("[data-place]")) for (const job of jobsIn(target.closest("tbody"))) job.checked = target.checked;
  });
  // On the window, so that it runs once the box for the whole page has ticked its own.
  addEventListener("change", show);
  addEventListener("pageshow", show);
  show();
}
