// What the console's diagnose says of somebody's own provider.
import { $, element, setText } from "./common.js";

const card = $("#diagnosis"), again = $("button", card);
let view, circumstances, asking = false, due = false;

const gravity = ({ verdict }) => ["warning", "fault"].indexOf(verdict);

function drawFinding({ check, verdict, text, advice }) {
  const item = element("li", {}, element("b", {}, check), element("i", {}, verdict), element("p", {}, text));
  if (advice) item.append(element("p", { className: "advice" }, advice));
  item.dataset.verdict = verdict;
  return item;
}

function draw({ lines }) {
  $("#findings").replaceChildren(...view.phones.flatMap(({ line, room }) => {
    const findings = lines.find(diagnosed => diagnosed.line === line)?.findings ?? [];
    const heading = view.phones.length > 1 ? [element("h3", {}, room)] : [];
    return [...heading, element("ul", {}, ...findings.toSorted((a, b) => gravity(b) - gravity(a)).map(drawFinding))];
  }));
  setText($("time", card), `at ${new Date().toLocaleTimeString("en-GB")}`);
}

// ask has one question out at a time, and does not go by post, as digits would wait behind it.
async function ask() {
  if ((due = asking)) return;
  asking = again.disabled = true;
  setText($("time", card), "asking…");
  try {
    draw(await (await fetch("diagnose", { method: "POST" })).json());
  } catch {
    setText($("time", card), "no answer");
  }
  asking = again.disabled = false;
  if (due) ask();
}

// showDiagnosis asks again when a registration changes, and when a call begins or ends.
export function showDiagnosis(latest) {
  view = latest;
  const { domain, notes, console: socket } = view.own;
  const mend = `To change a setting, edit the file and start again${socket && `, or type commands at: ngata ctl -socket ${socket}`}`;
  setText($("#account"), [`Calls go to ${domain} and are real, 999 included.`, ...(notes ?? []), mend].join(" "));
  const now = JSON.stringify([view.started, view.adapter?.lines.map(line => [line.registered, line.proxy, line.failure, line.calls > 0])]);
  if (now !== circumstances) ask();
  circumstances = now;
}

again.onclick = ask;
