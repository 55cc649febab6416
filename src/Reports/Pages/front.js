// Shows the design that the reader chooses, and fades those beyond the reader's limits. The live page redraws its
// marks, so they are styled from outside, and a choice is remembered by its values.
(() => {
  const sheet = document.head.appendChild(document.createElement("style"));
  const byId = id => document.getElementById(id);
  const marks = numbers => numbers.map(number => `main #front [data-design="${number}"]`).join() || ":not(*)";
  let front = null;
  let chosen = null;
  let within = [];

  const placeOf = cells => front.designs.findIndex(design => design.every((cell, row) => cell === cells[row]));

  function show() {
    const limits = [...document.querySelectorAll(".limits input")];
    const breaks = design => limits.some((limit, k) => limit.dataset.sign * (design[k + 1] - limit.valueAsNumber) > 0);
    const all = [...front.designs.keys()];
    const cells = chosen ?? front.designs[front.first];
    within = all.filter(i => i < front.points && !breaks(front.designs[i]));
    byId("within").textContent = `${within.length} of ${front.points} within the limits`;
    sheet.textContent = `${marks(all.filter(i => breaks(front.designs[i])))} { opacity: .08; pointer-events: none; }
      ${marks([placeOf(cells)])} { stroke: var(--ink); stroke-width: 3; opacity: 1; }`;
    const table = byId("chosen");
    front.names.forEach((name, i) => {
      const row = table.rows[i] ?? table.insertRow();
      [name, cells[i]].forEach((text, column) => {
        const cell = row.cells[column] ?? row.insertCell();
        cell.className = column === 0 ? "label" : "";
        if (cell.textContent !== text) {
          cell.textContent = text;
        }
      });
    });
  }

  function read() {
    if (byId("designs")) {
      front = JSON.parse(byId("designs").value);
      show();
    }
  }

  document.addEventListener("click", ({ target }) => {
    const here = front && placeOf(chosen ?? front.designs[front.first]);
    const number = target.id === "next" ? within.find(i => i > here) ?? within[0]
      : target.id === "previous" ? within.findLast(i => i < here) ?? within.at(-1)
      : target.dataset.design;
    if (number !== undefined) {
      chosen = front.designs[number];
      show();
    }
  });
  document.addEventListener("input", () => front && show());
  document.addEventListener("redrawn", read);
  read();
})();
