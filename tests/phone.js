() => {
  const width = document.documentElement.clientWidth;
  const faults = [];
  const shown = (selector) => [...document.querySelectorAll(selector)].filter((each) => each.checkVisibility());
  const report = (fault, element) => faults.push(`${fault}: ${element.textContent.trim().slice(0, 50)}`);
  if (document.documentElement.scrollWidth > width) faults.push("The page scrolls sideways.");
  for (const label of shown("svg text")) {
    const box = label.getBoundingClientRect();
    const frame = label.ownerSVGElement.getBoundingClientRect();
    const scale = frame.width / label.ownerSVGElement.viewBox.baseVal.width;
    const size = scale * parseFloat(label.style.fontSize || label.firstElementChild?.style.fontSize);
    if (!(size >= 10)) report(`A label of ${size.toFixed(1)} px`, label);
    const overhang = Math.max(frame.left - box.left, box.right - frame.right, frame.top - box.top, box.bottom - frame.bottom);
    if (overhang > 2.5) report("A label is cut off", label);
  }
  for (const figure of shown("svg")) {
    const labels = [...figure.querySelectorAll("text")].map((label) => [label, label.getBoundingClientRect()]);
    labels.forEach(([label, a], place) => {
      for (const [other, b] of labels.slice(place + 1)) {
        const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
        if (across > 3 && down > 4) report(`A label lies over "${other.textContent}"`, label);
      }
    });
  }
  for (const part of shown("svg, td, th, caption, p, li, input, select, button")) {
    const box = part.getBoundingClientRect();
    if (box.left < 0 || box.right > width + 0.5) report(`A ${part.localName} is off the screen`, part);
    if (parseFloat(getComputedStyle(part).fontSize) < 10) report("Small text", part);
  }
  for (const box of shown("figure, div, section")) {
    const hidesSome = box.scrollWidth > box.clientWidth + 1 || box.scrollHeight > box.clientHeight + 1;
    if (hidesSome && getComputedStyle(box).overflow !== "visible") report("A box hides some", box);
  }
  for (const cell of document.querySelectorAll("td:not(:empty)")) {
    if (cell.closest("table").checkVisibility() && !cell.checkVisibility()) report("A hidden cell", cell);
  }
  return [...new Set(faults)];
}
