// One sentence at the top of the page, which says what to do next.
import { $, element, isCalled, spaced, statusOf } from "./common.js";

function nextStep(view, chosen) {
  const status = statusOf(view, chosen), other = view.phones.find(phone => phone !== chosen && !phone.offHook);
  const ringing = view.phones.find(phone => isCalled(statusOf(view, phone)));
  if (ringing) return `*${ringing.room}* has a call. ${ringing === chosen ? "Lift" : "Choose it, and lift"} its handset to answer.`;
  if (!status?.registered && !status?.calls) {
    return view.own && status?.failure ? `${chosen.room} cannot register with ${view.own.domain}. *Diagnose* says why.` : "Waiting for the line to register…";
  }
  if (!chosen.offHook) return view.own ? "*Lift the handset* to make a call, or call this line from another telephone." : "*Lift a handset* to make a call. You will hear what it hears.";
  if (/calling/.test(status.state)) return "Calling…";
  if (/order/.test(status.state)) return "Press *3* to join the two calls, *2* to swap them, or *5* or *7* to end one.";
  if (status.state === "enquiry dialling") return "The first call is held. *Dial* a second number.";
  if (status.calls > 1) return "This line has two calls. Press *Recall* to swap, join or end them.";
  if (status.calls > 0 && !$("#microphone").checked) return "Switch the *Microphone* on to talk, or press *Speak*. *Recall* starts a second call.";
  if (status.calls > 0) return "*Recall* starts a second call. Click the handset to hang up.";
  if (!/idle|dialling/.test(status.state)) return "Click the handset to *hang up*, and lift it again for dial tone.";
  if (view.own) return "*Dial* a number, with its area code.";
  return `Dial ${other ? `*${spaced(other.number)}* for the ${other.room}, ` : ""}*17070* for an echo, or *1571* for messages.`;
}

let shown;

export function showGuide(view, chosen) {
  const step = nextStep(view, chosen);
  if (step === shown) return;
  shown = step;
  $("#guide p").replaceChildren(...step.split(/\*(.+?)\*/).map((words, i) => (i % 2 ? element("b", {}, words) : words)));
}
