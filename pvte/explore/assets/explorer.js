// The page holds what was typed, sends it to pvte, and shows what comes back. It computes nothing.
"use strict";

const root = document.getElementById("explorer");
const byId = (id) => document.getElementById(id);
const all = (selector) => [...root.querySelectorAll(selector)];
const storageKey = `pvte-${root.dataset.launch}`;
const SLIDER_STEPS = 200;
const homes = new Map(all("[data-field]").map((field) => [field, field.parentNode]));

// In the order of the last change, which decides where two choices overlap.
let typed = new Map(JSON.parse(sessionStorage.getItem(storageKey) || root.dataset.start));
let openView = sessionStorage.getItem(`${storageKey}-view`) || "verdict";
let isWaiting = false; // for the answer to the last choices that were sent
let hasUnsent = false;
let isCurrent = false; // the answer that is shown is that of the fields
let viewNumber = 0;
let lastLayout = "";

function send(name, pairs) {
  Shiny.setInputValue(name, { pairs: [...pairs] }, { priority: "event" });
}

// A file's settings belong to that file, so they are still there after a look at another place.
const storedKey = (key) => (key.startsWith("site.") ? `${typed.get("place")}/${key}` : key);

function choose(key, text) {
  typed.delete(storedKey(key));
  typed.set(storedKey(key), text);
}

function markStale(id, isStale) {
  byId(id).classList.toggle("stale", isStale);
  byId(id).setAttribute("aria-busy", isStale);
}

function setCurrent(value, status = "") {
  isCurrent = value;
  root.classList.toggle("current", value);
  for (const id of ["lead", "details"]) markStale(id, !value);
  if (!value) markStale("view", true);
  for (const id of ["pin", "save"]) byId(id).disabled = !value;
  for (const link of all(".shiny-download-link")) link.setAttribute("aria-disabled", !value);
  byId("status").replaceChildren(status);
}

function changed() {
  sessionStorage.setItem(storageKey, JSON.stringify([...typed]));
  viewNumber += 1;
  if (byId("lead").hasChildNodes()) setCurrent(false);
  hasUnsent = isWaiting;
  if (!isWaiting) {
    isWaiting = true;
    send("choices", typed);
  }
}

function requestView() {
  viewNumber += 1;
  markStale("view", true);
  if (!isCurrent) return;
  const variesAPrice = byId("varied").value.startsWith("economics.");
  byId("gain").disabled = variesAPrice;
  if (variesAPrice) byId("gain").value = "addon_npv_per_m2";
  const settings = ["day", "gain", "varied"].map((id) => [id, byId(id).value]);
  send("view", [["name", openView], ["id", String(viewNumber)], ...settings]);
}

function showView(name) {
  openView = name;
  sessionStorage.setItem(`${storageKey}-view`, name);
  for (const tab of all("[data-view]")) {
    const isOpen = tab.dataset.view === name;
    tab.classList.toggle("active", isOpen);
    tab.setAttribute("aria-selected", isOpen);
    tab.tabIndex = isOpen ? 0 : -1;
  }
  for (const part of all("[data-of-view]")) part.hidden = part.dataset.ofView !== name;
  byId("panel").setAttribute("aria-labelledby", `tab-${name}`);
  byId("view").replaceChildren();
  requestView();
}

// A slider whose ends differ a hundredfold or more has a logarithmic scale.
function scaleOf(slider) {
  const low = Number(slider.dataset.low);
  const high = Number(slider.dataset.high);
  const isLogarithmic = low > 0 && high >= 100 * low;
  const forth = isLogarithmic ? Math.log : Number;
  const back = isLogarithmic ? Math.exp : Number;
  const step = (forth(high) - forth(low)) / SLIDER_STEPS;
  return {
    valueAt: (position) => Math.min(Math.max(back(forth(low) + step * position), low), high),
    positionOf: (value) => (forth(value) - forth(low)) / step,
  };
}

function moveSlider(input) {
  const slider = input.nextElementSibling;
  if (!slider?.dataset.slider) return;
  slider.classList.toggle("unset", input.value === "");
  slider.setAttribute("aria-valuetext", input.value || "not set");
  if (slider !== document.activeElement) {
    const position = scaleOf(slider).positionOf(Number(input.value));
    slider.value = Number.isFinite(position) ? position : 0;
  }
}

function setOptions(select, labels) {
  const wanted = Object.entries(labels);
  if (JSON.stringify(wanted) === JSON.stringify([...select.options].map((o) => [o.value, o.text]))) return;
  const chosen = select.value;
  select.replaceChildren(...wanted.map(([value, text]) => new Option(text, value)));
  if (chosen in labels) select.value = chosen;
}

function fill(input, text) {
  if (input.options && ![...input.options].some((option) => option.value === text)) {
    input.add(new Option(typed.get(`own materials/${text}`) || text || "not set", text));
  }
  if (input.value !== text) input.value = text;
  moveSlider(input);
}

function layOut(shown, main) {
  const layout = JSON.stringify([shown, main]);
  if (layout === lastLayout) return;
  lastLayout = layout;
  const focused = document.activeElement;
  const place = (field, parent, before) => field.parentNode !== parent && parent.insertBefore(field, before);
  for (const [field, home] of homes) {
    field.hidden = !shown.includes(field.dataset.field);
    if (!main.includes(field.dataset.field)) place(field, home, home.firstChild);
  }
  const next = {};
  for (const key of [...main].reverse()) {
    const field = root.querySelector(`[data-field="${key}"]`);
    const step = homes.get(field).parentNode.dataset.step;
    place(field, root.querySelector(`[data-main="${step}"]`), next[step] || null);
    next[step] = field;
  }
  for (const group of all(".group")) group.hidden = !group.querySelector(".field:not([hidden])");
  focused?.focus({ preventScroll: true });
}

function showErrors(errors) {
  for (const box of all("[data-error]")) {
    const text = errors[box.dataset.error] || "";
    if (box.textContent !== text) box.textContent = text;
    byId(`field-${box.dataset.error}`)?.setAttribute("aria-invalid", Boolean(text));
    if (text && box.closest("details")) box.closest("details").open = true;
  }
}

function linkTo(key, text) {
  const link = document.createElement("a");
  link.href = `#field-${key}${byId(`field-${key}`) ? "" : "-error"}`;
  const label = root.querySelector(`label[for="field-${key}"]`)?.firstChild.textContent.trim();
  link.textContent = `There is no current result. ${label ? `${label}: ` : ""}${text}`;
  return link;
}

Shiny.addCustomMessageHandler("answer", (answer) => {
  isWaiting = false;
  const [firstError] = Object.entries(answer.errors);
  if (!firstError) {
    byId("lead").innerHTML = answer.lead;
    byId("details").innerHTML = answer.details;
  }
  if (hasUnsent) return changed(); // what it shows stays marked as stale

  layOut(answer.shown, answer.main);
  setOptions(byId("field-place"), answer.places);
  setOptions(byId("varied"), answer.varied);
  for (const input of all("[data-key]")) {
    const key = input.dataset.key;
    const isBeingTyped = input === document.activeElement && !input.options;
    if (!isBeingTyped) fill(input, answer.values[key] ?? typed.get(storedKey(key)) ?? "");
  }
  showErrors(answer.errors);
  byId("design-about").textContent = byId("field-design").selectedOptions[0]?.dataset.about ?? "";
  byId("weather").innerHTML = answer.weather;
  byId("pinned").textContent = answer.pinned && `Pinned: ${answer.pinned}`;
  byId("unpin").hidden = !typed.has("pinned/design");
  setCurrent(!firstError, firstError && linkTo(...firstError));
  requestView();
});

Shiny.addCustomMessageHandler("view", (view) => {
  if (view.id !== String(viewNumber)) return;
  byId("view").innerHTML = view.html;
  markStale("view", false);
});

function tell(action, text, isError = false) {
  const box = root.querySelector(`[data-outcome="${action}"]`);
  box.textContent = text;
  box.className = isError ? "error" : "hint";
}

Shiny.addCustomMessageHandler("acted", (outcome) => {
  tell(outcome.name, outcome.error ?? outcome.text, Boolean(outcome.error));
  if (!outcome.typed?.length) return;
  if (outcome.starts_anew) typed = new Map();
  for (const [key, text] of outcome.typed) choose(key, text);
  changed();
});

Shiny.addCustomMessageHandler("fault", (fault) => {
  isWaiting = false;
  setCurrent(false, fault.text);
});

async function upload(file) {
  const address = `upload?name=${encodeURIComponent(file.name)}`;
  const reply = await (await fetch(address, { method: "POST", body: file })).json();
  if (reply.error) throw new Error(reply.error);
  return reply.token;
}

function onFiles(id, use, showError) {
  byId(id).addEventListener("change", async ({ target }) => {
    try {
      if (target.files.length) await use([...target.files]);
    } catch (error) {
      const isRefused = error instanceof TypeError; // the server cut the upload off
      showError(isRefused ? "The file could not be sent. The limit is 1 GiB." : error.message);
    }
    target.value = "";
  });
}

function onOwnFile(id, key, kind, errorKey) {
  const use = async ([file]) => {
    const token = await upload(file);
    choose(`own ${kind}/${token}`, file.name);
    choose(key, token);
    changed();
  };
  onFiles(id, use, (text) => (byId(`field-${errorKey}-error`).textContent = text));
}

async function openStudy(files) {
  const request = new Map([["name", "open"]]);
  for (const key of typed.keys()) if (key.startsWith("own ")) request.set(`file/${key.split("/")[1]}`, "");
  for (const file of files) {
    const token = await upload(file);
    request.set(`file/${token}`, "");
    if (/\.toml$/i.test(file.name)) request.set("study", token);
  }
  if (!request.has("study")) throw new Error("Choose a study file, whose name ends in .toml.");
  send("action", request);
}

function unpin() {
  for (const key of [...typed.keys()]) if (key.startsWith("pinned/")) typed.delete(key);
}

onOwnFile("weather-file", "place", "places", "weather");
onOwnFile("material-file", "te.material", "materials", "te.material");
onFiles("study-file", openStudy, (text) => tell("open", text, true));

byId("inputs").addEventListener("submit", (event) => event.preventDefault());
byId("inputs").addEventListener("input", ({ target }) => {
  if (target.dataset.slider) {
    const value = scaleOf(target).valueAt(Number(target.value));
    const input = target.previousElementSibling;
    input.value = "whole" in target.dataset ? Math.round(value) : Number(value.toPrecision(3));
    target = input;
  }
  if (!target.dataset.key) return;
  moveSlider(target);
  choose(target.dataset.key, target.value);
  changed();
});
for (const id of ["day", "gain", "varied"]) byId(id).addEventListener("change", requestView);

root.querySelector("[role=tablist]").addEventListener("keydown", (event) => {
  const tabs = all("[data-view]");
  const step = { ArrowRight: 1, ArrowLeft: tabs.length - 1 }[event.key];
  if (!step) return;
  const tab = tabs[(tabs.indexOf(event.target) + step) % tabs.length];
  tab.focus();
  showView(tab.dataset.view);
});

root.addEventListener("click", (event) => {
  const { id, dataset, classList } = event.target;
  if (dataset.view) showView(dataset.view);
  if (classList.contains("shiny-download-link") && !isCurrent) event.preventDefault();
  if (dataset.download) {
    tell("download", "Downloading.");
    const place = ["latitude", "longitude"].map((key) => [key, byId(`field-download.${key}`).value]);
    send("action", [["name", "download"], ["service", dataset.download], ...place]);
  }
  if (id === "save") {
    tell("save", "Saving.");
    send("action", [["name", "save"]]);
  }
  if (id === "pin" || id === "unpin") unpin();
  if (id === "pin") for (const [key, text] of [...typed]) typed.set(`pinned/${key}`, text);
  if (id === "reset") typed = new Map(JSON.parse(root.dataset.start));
  if (["pin", "unpin", "reset"].includes(id)) changed();
});

showView(openView);
Shiny.initializedPromise.then(changed);
$(document).on("shiny:disconnected", () => {
  setCurrent(false, "pvte has stopped, so nothing here is current. Run `pvte explore` again.");
});
