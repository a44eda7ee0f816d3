// The configurator's sketches follow the form, and a missing figure leads to its field.

const control = (name) => document.getElementById("duty").elements[name];

function showValues() {
  for (const dimension of document.querySelectorAll("[data-dimension]")) {
    const input = control(dimension.dataset.dimension);
    const text = input?.value.trim().slice(0, 16) ?? "";
    dimension.querySelector("[data-value]").textContent = /\d$/.test(text) ? `${text} ${input.dataset.unit}` : text;
  }
  const figures = JSON.parse(control("motor.model").selectedOptions[0].dataset.figures ?? "{}");
  for (const input of document.querySelectorAll('input[name^="motor."]')) input.placeholder = figures[input.name] ?? "";
}

function reveal(input) {
  for (let part = input; part; part = part.parentElement) {
    part.hidden = false;
    if (part.tagName === "DETAILS") part.open = true;
  }
  input.focus();
}

function enterFigure({ model, figure }) {
  const last = () => document.getElementById("rows-figures").lastElementChild.querySelectorAll("input");
  if ([...last()].some((input) => input.value)) document.querySelector('[data-add="rows-figures"]').click();
  const [modelInput, nameInput, valueInput] = last();
  if (modelInput.value) return reveal(valueInput); // the table is full
  modelInput.value = model;
  nameInput.value = figure;
  reveal(valueInput);
}

document.addEventListener("prepared", showValues);
document.addEventListener("input", showValues);

document.addEventListener("focusin", ({ target }) => {
  for (const dimension of document.querySelectorAll("[data-dimension]")) {
    dimension.classList.toggle("in-use", dimension.dataset.dimension === target.name);
  }
});

document.addEventListener("click", ({ target }) => {
  if (target.dataset.enter) reveal(control(target.dataset.enter));
  if (target.dataset.figure) enterFigure(target.dataset);
  control(target.closest("[data-dimension]")?.dataset.dimension)?.focus();
});

showValues();
