package audio

import "github.com/nga-t/ngata/dsp"

// What changes while a call carries a machine rather than speech.

func (l *Loop) forgetData() {
	l.detector.Reset()
	l.mode = dsp.Voice
}

func (l *Loop) alarmMode() bool { return l.settings.AlarmMode || l.bridge.alarm() }

func (l *Loop) transparent() bool { return l.mode != dsp.Voice || l.alarmMode() }

// gainsApply keeps the gains for an alarm, which may need them to be heard. Other
// machines pass bit for bit.
func (l *Loop) gainsApply() bool { return l.mode == dsp.Voice || l.detector.Machine() == dsp.Alarm }

func (l *Loop) echoMode() dsp.EchoMode {
	switch {
	case l.mode == dsp.DataWithReversals, l.mute.clicking(): // an open loop has another echo, not to be learnt
		return dsp.EchoBypass
	case l.detector.TakesTurns():
		// To a panel, 15 ms of faint echo spoils a handshake or is a bad kiss-off.
		return dsp.EchoTakeTurns
	case l.transparent():
		return dsp.EchoCancel
	}
	return dsp.EchoSuppress
}

// noteData tells the control loop and the streams what the frame carried, and
// whether a sound of our own broke into it.
func (l *Loop) noteData(interrupted bool) {
	data := l.bridge.talking() && l.transparent()
	if data != l.carriesData.Load() {
		if l.carriesData.Store(data); data {
			l.events.put(Event{Kind: DataBegan})
		}
	}
	if data {
		l.bridge.carry(l.detector.Machine(), interrupted)
	}
}
