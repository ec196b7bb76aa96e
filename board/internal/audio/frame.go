package audio

import (
	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/slic"
)

// step turns l.sense into l.drive.
func (l *Loop) step() {
	l.watchHook()
	microphone, earpiece := &l.sense.Sound, &l.drive.Sound
	offHook := l.line.OffHook()
	cancelling := offHook && l.settings.EchoCanceller

	l.mute.watch(l.sense.Loop)
	l.bridge.receive(earpiece, l.transparent())
	if cancelling {
		l.canceller.Process(microphone, l.echoMode())
	}
	var key dsp.KeyReport
	if offHook {
		key = l.listen(microphone, earpiece)
	} else {
		*microphone = dsp.Frame{}
	}
	l.bridge.send(microphone, key, !l.alarmMode())

	overlaid := l.speak(earpiece) && !l.sounds.playing()            // the main sound is ringback, before there is any data
	thumped := l.mute.clicking() && l.sense.Loop == slic.LoopClosed // an open loop may be the end of the call
	l.noteData(overlaid || thumped || l.line.Muted())
	l.line.Drive(&l.drive)
	if d := l.line.Shown(); d != nil {
		l.events.put(Event{Kind: Shown, Display: d})
	}
	if cancelling {
		l.canceller.Played(earpiece)
		l.noteEchoLoss()
	}
}

func (l *Loop) watchHook() {
	for _, e := range l.line.Sense(l.sense.Loop) {
		switch e.Kind {
		case slic.OffHook:
			l.canceller.Reset()
			l.keys = keyFinder{}
			l.forgetData()
			l.events.put(Event{Kind: OffHook})
		case slic.OnHook:
			l.forgetData()
			l.events.put(Event{Kind: OnHook})
		case slic.Recall:
			l.recall(e.Break)
		case slic.PulseDigit:
			l.pulsed(e)
		}
	}
}

// listen runs the detectors, and leaves in microphone what others may hear. It
// returns the key that they may be sent as an event, if any.
func (l *Loop) listen(microphone, farEnd *dsp.Frame) dsp.KeyReport {
	if l.mute.clicking() {
		*microphone = dsp.Frame{}
	}
	if l.gainsApply() {
		l.fromLine.Apply(microphone)
	}
	l.pulseKey.sound(microphone)
	key := l.keys.find(microphone, farEnd, l.mute.echoFrames)
	acknowledged := key.Pressed && l.line.Key(key.Key)
	if key.Pressed && !acknowledged {
		l.reportKey(key)
	}
	talking := l.bridge.talking()
	if talking {
		l.mode = l.detector.Process(microphone, farEnd)
		l.bridge.protect(l.detector.Suspects())
	}
	private := !talking || acknowledged || l.line.Muted() || l.sounds.playing()
	if l.mute.applies(private, key) {
		*microphone = dsp.Frame{}
		return dsp.KeyReport{}
	}
	if l.mode != dsp.Voice {
		return dsp.KeyReport{}
	}
	return key
}

// speak adds our own sounds to the far end's, and reports whether there were any.
func (l *Loop) speak(earpiece *dsp.Frame) bool {
	audible, ended := l.sounds.render(earpiece)
	if audible {
		l.mute.forEcho()
	}
	if ended {
		l.events.put(Event{Kind: SoundEnded, Tag: l.sounds.tag})
	}
	if l.gainsApply() {
		l.toLine.Apply(earpiece)
	}
	return audible
}

// noteEchoLoss tells the streams, once a second, what the far end gets back.
func (l *Loop) noteEchoLoss() {
	if l.sinceEchoLoss++; l.sinceEchoLoss < dsp.Rate/dsp.FrameSize {
		return
	}
	l.sinceEchoLoss = 0
	if loss, known := l.canceller.Loss(); known {
		l.bridge.setEchoLoss(loss - l.settings.GainToLine - l.settings.GainFromLine)
	}
}
