"use strict";

// A department is marked on every floor of the page, so that before and after can be compared.
function highlight(department) {
  for (const floor of document.querySelectorAll("svg.floor")) {
    floor.classList.toggle("pointed", department !== undefined);
    for (const flow of floor.querySelectorAll("[data-from]")) {
      flow.classList.toggle("out", flow.dataset.from === department);
      flow.classList.toggle("in", flow.dataset.to === department);
    }
    for (const box of floor.querySelectorAll("[data-department]")) {
      box.classList.toggle("chosen", box.dataset.department === department);
    }
  }
}

for (const box of document.querySelectorAll("[data-department]")) {
  for (const event of ["mouseenter", "focus"]) {
    box.addEventListener(event, () => highlight(box.dataset.department));
  }
  for (const event of ["mouseleave", "blur"]) {
    box.addEventListener(event, () => highlight(undefined));
  }
}
addEventListener("beforeprint", () => highlight(undefined));
