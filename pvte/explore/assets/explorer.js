// The page keeps its study as pvte last wrote it, sends each change, and shows what comes back.
"use strict";

const root = document.getElementById("explorer");
const byId = (id) => document.getElementById(id);
const all = (selector) => [...root.querySelectorAll(selector)];
const STORAGE_KEY = `pvte-${root.dataset.version}`;
const SLIDER_STEPS = 200;
const NARROW_PX = 800; // of the view, below which figures are drawn for a phone
const NEEDS_A_RESULT = ["pin", "save", "report", "workbook"];
const UNDOABLE = {
  open: "Another study is open.",
  "remove-site": "The site is removed.",
  "remove-design": "The design is removed.",
};
const homes = new Map(all("[data-field]").map((field) => [field, field.parentNode]));

// This outlasts a reload, and a restart of the server. `edits` are those not yet answered.
const kept = JSON.parse(sessionStorage.getItem(STORAGE_KEY)) ?? { edits: [], view: "verdict" };
let sent = null; // the study, and the number of edits, whose answer is awaited
let isCurrent = false; // the answer that is shown is that of the fields
let values = {}; // of the fields, in the last answer
let viewNumber = 0;
let wasNarrow = null;
let lastLayout = "";
let downloadTimer = null;
let downloadErrors = {}; // by field, until the next change
const acting = new Map(); // the study on which each action that is under way was started

const send = (name, request) => Shiny.setInputValue(name, request, { priority: "event" });
const remember = () => sessionStorage.setItem(STORAGE_KEY, JSON.stringify(kept));

function markStale(id, isStale) {
  byId(id).classList.toggle("stale", isStale);
  byId(id).setAttribute("aria-busy", isStale);
}

function enableButtons() {
  for (const id of NEEDS_A_RESULT) byId(id).disabled = !isCurrent || acting.has(id);
  if (kept.saved === kept.study) byId("save").disabled = true;
  byId("study").disabled = sent !== null || acting.has("study");
  for (const button of all("[data-download], #fetch")) button.disabled = acting.has("download");
  byId("undoing").hidden = !kept.undo?.text;
  byId("undo-later").hidden = !kept.undo;
  byId("undoing").firstChild.textContent = kept.undo?.text ?? "";
}

function setCurrent(value, status = "") {
  isCurrent = value;
  root.classList.toggle("current", value);
  for (const id of ["headline", "grounds", "details"]) markStale(id, !value);
  if (!value) markStale("view", true);
  byId("status").replaceChildren(status);
  enableButtons();
}

function sendEdits() {
  remember();
  viewNumber += 1;
  if (!sent) {
    sent = { study: kept.study, count: kept.edits.length };
    send("edits", { study: kept.study, edits: [...kept.edits] });
  }
  if (byId("headline").hasChildNodes()) setCurrent(false);
}

// A message about the study is no longer true once that changes.
function forgetOutcomes() {
  kept.saved = null;
  downloadErrors = {};
  for (const name of ["save", "report", "workbook", "study"]) tell(name, "");
  if (!acting.has("download")) tell("download", "");
}

function edit(key, text = "") {
  const isUnsent = kept.edits.length > (sent?.count ?? 0);
  if (isUnsent && kept.edits.at(-1)[0] === key && key.includes(".")) kept.edits.pop();
  if (key in UNDOABLE) kept.undo = { study: kept.study, edits: [...kept.edits], text: UNDOABLE[key], key };
  else if (kept.undo) kept.undo.text = "";
  kept.edits.push([key, text]);
  forgetOutcomes();
  sendEdits();
}

function replaceStudy(study, edits, text) {
  kept.undo = text && { study: kept.study, edits: kept.edits, text };
  Object.assign(kept, { study, edits });
  if (sent) sent.isVoid = true;
  forgetOutcomes();
  sendEdits();
}

const isNarrow = () => byId("view").clientWidth < NARROW_PX;

function requestView() {
  viewNumber += 1;
  markStale("view", true);
  if (!isCurrent) return;
  const variesAPrice = byId("varied").value.startsWith("economics.");
  byId("gain").disabled = variesAPrice;
  if (variesAPrice) byId("gain").value = "npv";
  const settings = ["day", "gain", "varied", "low", "high"].map((id) => [id, byId(id).value]);
  wasNarrow = isNarrow();
  send("view", { name: kept.view, id: viewNumber, is_narrow: String(wasNarrow), ...Object.fromEntries(settings) });
}

function showView(name) {
  kept.view = name;
  remember();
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

function setOptions(select, wanted) {
  if (JSON.stringify(wanted) === JSON.stringify([...select.options].map((o) => [o.value, o.text]))) return;
  const chosen = select.value;
  select.replaceChildren(...wanted.map(([value, text]) => new Option(text, value)));
  if (wanted.some(([value]) => value === chosen)) select.value = chosen;
  else if (select.id === "varied") forgetRange();
}

function forgetRange() {
  byId("low").value = byId("high").value = "";
}

function fill(input) {
  const text = values[input.dataset.key] ?? "";
  if (input.options && ![...input.options].some((option) => option.value === text)) {
    input.add(new Option(text || "not set", text));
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

function showError(key, text) {
  const box = byId(`field-${key}-error`);
  if (box.textContent !== text) box.textContent = text;
  byId(`field-${key}`)?.setAttribute("aria-invalid", Boolean(text));
  for (let part = box.closest("details"); text && part; part = part.parentNode.closest("details")) part.open = true;
}

function showMessages({ errors, remark }) {
  const refusals = remark?.is_refusal ? { [remark.field]: remark.text } : {};
  for (const box of all("[data-error]")) showError(box.dataset.error, { ...errors, ...refusals, ...downloadErrors }[box.dataset.error] ?? "");
  for (const box of all("[data-remark]")) {
    box.textContent = remark?.field === box.dataset.remark && !remark.is_refusal ? remark.text : "";
  }
  if (remark?.is_refusal && kept.undo?.key === remark.field) kept.undo = null; // nothing was done
}

function linkTo(key) {
  const link = document.createElement("a");
  link.href = `#field-${key}${byId(`field-${key}`) ? "" : "-error"}`;
  const label = root.querySelector(`label[for="field-${key}"]`)?.firstChild.textContent.trim();
  link.textContent = `There is no current result. See the message${label ? ` under "${label}"` : ""}.`;
  return link;
}

Shiny.addCustomMessageHandler("answer", (answer) => {
  const { count, isVoid } = sent;
  sent = null;
  if (isVoid) return sendEdits();
  const hasOpened = kept.edits.splice(0, count).some(([key]) => ["open", "all-sites"].includes(key));
  kept.study = answer.study;
  kept.isNew ||= hasOpened;
  for (const [id, html] of Object.entries(answer.html)) byId(id).innerHTML = html;
  if (kept.edits.length) return sendEdits(); // what it shows stays marked as stale

  values = answer.values;
  layOut(answer.shown, answer.main);
  for (const [id, options] of Object.entries(answer.options)) setOptions(byId(id), options);
  for (const [id, isShown] of Object.entries(answer.buttons)) byId(id).hidden = !isShown;
  for (const [id, text] of Object.entries(answer.texts)) byId(id).textContent = text;
  for (const input of all("[data-key]")) if (input.options || input !== document.activeElement) fill(input);
  showMessages(answer);
  setCurrent(!answer.blocking, answer.blocking ? linkTo(answer.blocking) : "");
  const opensOnSites = kept.isNew && answer.has_several_sites;
  kept.isNew = false;
  remember();
  if (opensOnSites) showView("sites");
  else requestView();
});

Shiny.addCustomMessageHandler("view", (view) => {
  if (view.id !== viewNumber) return;
  byId("view").innerHTML = view.html;
  markStale("view", false);
});

function tell(action, text, isError = false) {
  const box = root.querySelector(`[data-outcome="${action}"]`);
  box.textContent = text;
  box.className = isError ? "error" : "hint";
}

function act(name, waiting, request = {}) {
  if (acting.has(name)) return;
  acting.set(name, kept.study);
  enableButtons();
  tell(name, waiting);
  send("action", { name, study: kept.study, ...request });
}

function download(service) {
  const keys = ["latitude", "longitude", "years"].map((name) => `download.${name}`);
  downloadErrors = {};
  for (const key of keys) showError(key, "");
  act("download", "", { service, ...Object.fromEntries(keys.map((key) => [key, byId(`field-${key}`).value])) });
}

Shiny.addCustomMessageHandler("downloading", (_) => {
  const start = Date.now();
  const show = () => {
    byId("downloading").querySelector("span").textContent = `Waiting for the service: ${Math.round((Date.now() - start) / 1000)} s`;
  };
  show();
  downloadTimer = setInterval(show, 1000);
  byId("downloading").hidden = false;
});

function endAction(name) {
  acting.delete(name);
  if (name !== "download") return;
  clearInterval(downloadTimer);
  byId("downloading").hidden = true;
}

function handOver(name, base64) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

Shiny.addCustomMessageHandler("acted", ({ name, text, error, field, file, content, edit: next }) => {
  const isUnchanged = acting.get(name) === kept.study && !kept.edits.length;
  endAction(name);
  if (name === "save" && !error && isUnchanged) kept.saved = kept.study;
  if (text && !isUnchanged) text += " That is the study before your last change.";
  tell(name, field ? "" : (error ?? text ?? ""), Boolean(error));
  if (field) showError(field, (downloadErrors[field] = error));
  if (file) handOver(file, content);
  if (next) edit(...next);
  enableButtons();
});

Shiny.addCustomMessageHandler("fault", ({ name, text }) => {
  if (name === "edits") {
    kept.edits.splice(0, sent.isVoid ? 0 : sent.count); // or every later change would fail too
    sent = null;
  }
  if (name === "action") [...acting.keys()].forEach(endAction);
  setCurrent(false, text);
});

async function upload(file) {
  const address = `upload?name=${encodeURIComponent(file.name)}`;
  const reply = await (await fetch(address, { method: "POST", body: file })).json();
  if (reply.error) throw new Error(reply.error);
  return reply.token;
}

for (const [id, key] of [["weather-file", "weather"], ["material-file", "material"], ["study-file", "open"]]) {
  byId(id).addEventListener("change", async ({ target }) => {
    try {
      const tokens = [];
      for (const file of [...target.files]) tokens.push(await upload(file));
      if (tokens.length) edit(key, tokens.join(" "));
    } catch (error) {
      const isRefused = error instanceof TypeError; // the server cut the upload off
      showError(key, isRefused ? "The file could not be sent. The limit is 1 GiB." : error.message);
    }
    target.value = "";
  });
}

const form = byId("inputs");
form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("input", ({ target }) => {
  if (target.dataset.slider) {
    const value = scaleOf(target).valueAt(Number(target.value));
    const input = target.previousElementSibling;
    input.value = "whole" in target.dataset ? Math.round(value) : Number(value.toPrecision(3));
    target = input;
  }
  if (!target.dataset.key || target.dataset.key === "name") return;
  moveSlider(target);
  edit(target.dataset.key, target.value);
});
byId("field-name").addEventListener("change", ({ target }) => edit("name", target.value));
form.addEventListener("focusout", ({ target }) => {
  if (target.dataset.key && !kept.edits.length && !sent) fill(target);
});
byId("download").addEventListener("keydown", ({ key, target }) => {
  if (key === "Enter" && target.dataset.key) download(root.querySelector("[data-download]").dataset.download);
});
byId("varied").addEventListener("change", forgetRange);
for (const id of ["day", "gain", "varied", "low", "high"]) byId(id).addEventListener("change", requestView);

root.querySelector("[role=tablist]").addEventListener("keydown", (event) => {
  const tabs = all("[data-view]");
  const step = { ArrowRight: 1, ArrowLeft: tabs.length - 1 }[event.key];
  if (!step) return;
  const tab = tabs[(tabs.indexOf(event.target) + step) % tabs.length];
  tab.focus();
  showView(tab.dataset.view);
});

const CLICKS = {
  save: () => act("save", "Saving."),
  report: () => act("report", "Writing the report."),
  workbook: () => act("workbook", "Writing the workbook."),
  study: () => act("study", ""),
  fetch: () => download(null),
  cancel: () => send("cancel", {}),
  reset: () => {
    kept.isNew = true;
    replaceStudy(root.dataset.start, [], "You have started again.");
  },
  undo: () => replaceStudy(kept.undo.study, kept.undo.edits, null),
};
CLICKS["undo-later"] = CLICKS.undo;
for (const id of ["pin", "all-sites", "remove-site", "remove-design"]) CLICKS[id] = () => edit(id);

root.addEventListener("click", ({ target, detail }) => {
  if (detail > 1) return; // the second half of a double click
  if (target.dataset.view) showView(target.dataset.view);
  if (target.dataset.download) download(target.dataset.download);
  CLICKS[target.id]?.();
});

new ResizeObserver(() => {
  document.documentElement.style.setProperty("--headline-height", `${byId("answer").offsetHeight}px`);
  if (wasNarrow !== null && wasNarrow !== isNarrow()) requestView();
}).observe(byId("answer"));

if (kept.start !== root.dataset.start) { // a new tab, or a server that was started on another study
  const undo = kept.study && { study: kept.study, edits: kept.edits, text: "pvte was started on another study." };
  Object.assign(kept, { start: root.dataset.start, study: root.dataset.start, edits: [], undo, isNew: true });
}
kept.saved = null;
showView(kept.view);
Shiny.initializedPromise.then(sendEdits);
$(document).on("shiny:disconnected", () => {
  [...acting.keys()].forEach(endAction);
  sent = { count: 0 }; // what is typed from now on waits for the reload
  byId("headline").replaceChildren();
  setCurrent(false, "pvte has stopped, so nothing here is current. Run `pvte explore` again, and reload this page.");
});
