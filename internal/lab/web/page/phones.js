import { $, element, fromTemplate, isCalled, post, setText, spaced, statusOf } from "./common.js";
import { showGuide } from "./guide.js";
import { follow } from "./sound.js";

const keys = "123456789*0#";
const phones = [];
let chosen, latest;

class Phone {
  dialled = "";
  queue = Promise.resolve();
  hookMoves = 0;

  constructor({ line, room, number }) {
    this.line = line;
    this.root = fromTemplate("phone");
    this.tab = element("button", { onclick: () => this.choose() }, room);
    this.root.dataset.line = this.tab.dataset.line = line;
    this.root.ariaLabel = room;
    setText(this.part("h2"), room);
    setText(this.part(".number"), spaced(number));
    this.part(".keypad").append(...[...keys].map(key => element("button", { value: key, onclick: () => this.dial(key) }, key)));

    this.part(".handset").onclick = () => this.hook();
    this.part(".recall").onclick = () => this.use("recall");
    this.part(".say").onclick = () => this.use("say");
    this.part(".hum").onclick = () => this.post("hum", { on: !this.state.humming });
    this.part(".pulse").onclick = ({ target }) => (target.ariaPressed = String(target.ariaPressed !== "true"));
    for (const event of ["click", "focusin"]) this.root.addEventListener(event, () => this.choose());
  }

  part(selector) {
    return $(selector, this.root);
  }

  post(action, values) {
    return post(`line/${this.line}/${action}`, values);
  }

  choose() {
    chosen = this;
    this.part("[type=radio]").checked = true;
    for (const phone of phones) phone.tab.ariaPressed = String(phone.root.classList.toggle("chosen", phone === this));
    showGuide(latest, this.state);
    follow(this.line, this.state, phones.some(phone => phone.state?.bell));
  }

  hook() {
    this.dialled = "";
    this.hookMoves++;
    this.post("hook");
  }

  // use waits until the telephone is free, so that hanging up can drop what has not been dialled.
  use(action, keys = "") {
    const moves = this.hookMoves, dropped = () => moves !== this.hookMoves;
    this.queue = this.queue.then(async () => {
      if (dropped()) return;
      const busy = await this.post(action, { keys });
      if (busy === undefined || dropped()) return;
      this.dialled = action === "recall" ? "" : this.dialled + keys;
      this.showDisplay();
      await new Promise(resolve => setTimeout(resolve, Number(busy)));
    });
  }

  dial(key) {
    this.use(this.part(".pulse").ariaPressed === "true" ? "pulse" : "dial", key);
    const button = this.part(`[value="${key}"]`);
    button.classList.add("pressed");
    setTimeout(() => button.classList.remove("pressed"), 120);
  }

  show(state, status) {
    if (!state.offHook && this.state?.offHook || JSON.stringify(state.display) !== JSON.stringify(this.state?.display)) this.dialled = "";
    this.state = state;
    this.root.classList.toggle("off-hook", state.offHook);
    this.root.classList.toggle("ringing", state.bell);
    const called = this.tab.classList.toggle("called", isCalled(status));
    setText(this.tab, state.room + (called ? " · ringing" : state.offHook ? " · lifted" : ""));
    setText(this.part(".handset text"), state.offHook ? "Hang up" : "Lift");
    for (const lamp of ["bell", "lamp", "reversed"]) {
      const e = this.part(`.lamps .${lamp}`);
      e.classList.toggle("lit", state[lamp]);
      e.title = state[lamp] ? "on" : "off";
    }
    this.part(".hum").ariaPressed = String(state.humming);
    this.showDisplay();
    setText(this.part(".hearing"), state.offHook ? state.plain || "…" : "–");
    this.part(".hearing").title = state.plain;
    setText(this.part(".state"), status ? status.state + (status.registered ? "" : ", not registered") : "");
  }

  showDisplay() {
    const shown = this.state.offHook && this.dialled ? { number: this.dialled.slice(-18) } : this.state.display;
    const { time = "", number, absence, name = "" } = shown ?? {};
    setText(this.part(".when"), time.replace(/(..)(..)(..)(..)/, "$2/$1 $3:$4"));
    setText(this.part(".caller"), number ?? absence?.toUpperCase() ?? "");
    setText(this.part(".name"), name);
  }
}

export function showPhones(view) {
  latest = view;
  if (phones.length === 0) {
    phones.push(...view.phones.map(state => new Phone(state)));
    $("#phones").append(...phones.map(phone => phone.root));
    $("#tabs").append(...phones.map(phone => phone.tab));
  }
  view.phones.forEach((state, i) => phones[i].show(state, statusOf(view, state)));
  (chosen ?? phones[0]).choose();
}

function chooseNext() {
  phones[(phones.indexOf(chosen) + 1) % phones.length].choose();
  chosen.part(".handset").focus();
}

$("#microphone").addEventListener("change", () => chosen?.choose()); // the guide may have asked for it

addEventListener("keydown", event => {
  // A list keeps the focus after a choice, and would take a digit as another choice.
  const typing = event.target.matches("input:not([type])");
  if (!chosen || $("#phones").inert || typing || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
  const key = event.key.toLowerCase();
  if (key === "l") chosen.hook();
  else if (key === "r") chosen.use("recall");
  else if (key === "n") chooseNext();
  else if (key.length === 1 && keys.includes(key)) chosen.dial(key);
  else return;
  event.preventDefault();
});
