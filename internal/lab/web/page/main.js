import { $, notice } from "./common.js";
import { showDiagnosis } from "./diagnosis.js";
import { addRungs, clearLadder } from "./ladder.js";
import { showPhones } from "./phones.js";
import { showProvider } from "./provider.js";
import { hasSound, silence } from "./sound.js";

let events, view;

function connect() {
  events = new EventSource("events");
  events.addEventListener("view", event => show(JSON.parse(event.data)));
  events.addEventListener("rungs", event => addRungs(JSON.parse(event.data), view));
  events.onopen = () => {
    setStopped(false);
    clearLadder(); // every connection is sent all of it
  };
  events.onerror = () => setStopped(true);
}

function show(latest) {
  const lines = ({ own, phones }) => JSON.stringify([!own, phones.map(phone => [phone.line, phone.number])]);
  if (view && lines(view) !== lines(latest)) return location.reload(); // it was started again, on another file
  view = latest;
  document.body.classList.toggle("own", Boolean(view.own));
  showPhones(view);
  (view.own ? showDiagnosis : showProvider)(view);
  // Connections are few, so a tab that is neither seen nor heard gives its own up.
  if (document.hidden && !hasSound()) events.close();
}

// setStopped leaves the ladder in use, as it may say what went wrong.
function setStopped(stopped) {
  $("#phones").inert = $("#provider").inert = $("#diagnosis").inert = stopped;
  if (stopped) silence();
  notice(stopped ? "The bench has stopped. Run ngata-lab serve again, and this page will carry on." : "", true);
}

document.onvisibilitychange = () => {
  if (!document.hidden && events.readyState === EventSource.CLOSED) connect();
};
connect();
