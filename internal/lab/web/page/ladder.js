import { $, element, setText } from "./common.js";

const scroller = $("#rungs"), list = $("ol", scroller), message = $("#message");
const kept = 1500;
const outcomes = { 1: "provisional", 2: "success", 3: "failure", 4: "failure", 5: "failure", 6: "failure" };

function draw(rung, view) {
  const at = new Date(rung.at), seconds = ((at - new Date(view.started)) / 1000).toFixed(2);
  const item = element("li", { className: rung.kind, at, lanes: rung.lanes }, element("time", {}, seconds));
  const room = view.phones.find(phone => phone.line === rung.line)?.room ?? "ngata";
  Object.assign(item.dataset, { who: rung.who, line: rung.line ?? 0 });
  if (rung.detail) {
    const title = `${room}${rung.leg ? `, call ${rung.leg}` : ""}: ${rung.text} ${rung.kind === "sent" ? "to" : "from"} ${rung.who} at ${seconds} s`;
    const usual = view.own || rung.who === view.provider.proxies[0].name;
    if (rung.caption) item.append(element("span", { className: "caption" }, rung.caption));
    item.append(element("button", { tabIndex: -1, ariaLabel: title, title, onclick: ({ target }) => open(target, rung.detail) },
      usual ? rung.text : `${rung.text} · ${rung.who}`));
    item.classList.add(/^40[17]/.test(rung.text) ? "provisional" : outcomes[rung.text[0]] ?? "request");
    item.classList.toggle("register", Boolean(rung.routine));
    item.style.setProperty("--place", rung.lane ?? 0);
    if (rung.leg) item.dataset.leg = rung.leg;
  } else if (rung.line) {
    item.append(element("span", {}, element("b", {}, room), " ", rung.plain));
  } else {
    item.append(element("span", {}, rung.plain ? `${rung.who} ${rung.plain}` : rung.text));
  }
  return item;
}

// drawLifelines draws a rung's share of each leg's, in the colour of its line.
function drawLifelines(item) {
  item.style.background = (item.lanes ?? []).flatMap((line, i) => {
    const colour = `color-mix(in srgb, var(--tint-${line}, var(--tint-other)) 55%, transparent)`;
    return line ? `linear-gradient(${colour} 0 0) right calc(var(--provider) + var(--lane) * ${i + 1} - 1px) top / 2px 100% no-repeat` : [];
  }).concat("var(--highlight, transparent)").join();
}

// The key above the ladder names the legs that are up, as their captions scroll away.
const legs = [];

function showLegs({ lanes, lane, leg, line, caption }) {
  if (caption) {
    legs[lane - 1] = element("li", {}, element("b", {}, leg), caption);
    legs[lane - 1].dataset.line = line;
  }
  $("#legs").replaceChildren(...legs.filter((_, i) => lanes[i]));
}

// mergeDigits adds a key to the rung of the one before it, if nothing but silence came between.
function mergeDigits(rung) {
  const [, verb, keys] = rung.text.match(/^(dials|pulses) (\S+)$/) ?? [];
  let last = list.lastElementChild;
  while (last?.matches(".log") || last?.textContent.endsWith("hears silence")) last = last.previousElementSibling;
  const text = last?.matches(".user") && last.dataset.who === rung.who && $("span", last).lastChild;
  if (!verb || !text || !text.data.startsWith(verb)) return false;
  text.data += keys;
  return true;
}

export function addRungs(rungs, view) {
  rungs.filter(rung => rung.lanes).forEach(showLegs);
  for (const rung of rungs.slice(-kept)) {
    if (/line|network/.test(rung.kind) && !rung.plain || rung.kind === "user" && mergeDigits(rung)) continue;
    // A sound is reported once it is recognised, but belongs where it began.
    const item = draw(rung, view);
    let before = list.lastElementChild;
    while (before?.at > item.at) before = before.previousElementSibling;
    list.insertBefore(item, before ? before.nextSibling : list.firstChild);
    item.lanes ??= before?.lanes;
    drawLifelines(item);
  }
  while (list.children.length > kept) list.firstChild.remove();
  follow();
}

// The ladder follows its end until the reader scrolls up or opens a message.
let following = true, lastTop = 0;
scroller.onscroll = () => {
  const atEnd = scroller.scrollHeight - scroller.scrollTop - scroller.clientHeight < 30;
  following = atEnd || following && scroller.scrollTop >= lastTop;
  lastTop = scroller.scrollTop;
};
const follower = new ResizeObserver(follow);
[scroller, list].forEach(e => follower.observe(e));

function follow() {
  if (following && message.hidden) scroller.scrollTop = scroller.scrollHeight;
}

export function clearLadder() {
  list.replaceChildren();
  message.hidden = true;
}

function open(button, detail) {
  $("[aria-current]", list)?.removeAttribute("aria-current");
  button.ariaCurrent = "true";
  setText($("h3", message), button.title);
  setText($("pre", message), detail);
  message.hidden = false;
  button.scrollIntoView({ block: "nearest" });
}

function close() {
  $("[aria-current]", list)?.removeAttribute("aria-current");
  message.hidden = true;
  scroller.focus();
}

$("#ladder").onkeydown = event => {
  const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (event.key === "Escape") close();
  if (!step || !scroller.contains(event.target)) return;
  event.preventDefault();
  const buttons = [...list.querySelectorAll("button")].filter(button => button.offsetParent);
  const now = buttons.findIndex(button => button.ariaCurrent);
  const next = now < 0 ? buttons.at(-1) : buttons[now + step];
  next?.focus();
  next?.click();
};
$("button", message).onclick = close;
$("#clear").onclick = clearLadder;
