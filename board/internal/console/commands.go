package console

import (
	"fmt"
	"strconv"
	"time"

	"github.com/nga-t/ngata/board/internal/console/shell"
	"github.com/nga-t/ngata/board/internal/tr104"
)

// table lists the commands in the order in which an engineer needs them.
func (c *Console) table() shell.Commands {
	return shell.Commands{
		{
			Name: "diagnose", Args: "[LINE]", Reports: true, Run: c.diagnose, Complete: c.lineFirst,
			Summary: "say what is wrong and what to do",
			Detail: "It asks DNS and every proxy, which takes a few seconds at most and disturbs nothing, and then checks link, DNS, " +
				"certificate, proxy, credentials, clock, SLIC, loop, last call, NAT, callers and processor. Where the driver has " +
				"line tests and the line is free, it runs those that ring no bell, which takes the line out of service for a moment.",
		},
		{
			Name: "status", Args: "[LINE]", Reports: true, Run: c.status, Complete: c.lineFirst,
			Summary: "show link, proxies, registration and services",
			Detail:  "With more than two lines it gives each a row; name one to see it in full.",
		},
		{
			Name: "calls", Args: "[LINE]", Reports: true, Run: c.calls, Complete: c.lineFirst,
			Summary: "show current and recent calls, with their quality",
			Detail:  "Loss counts packets that never came or came too late. MOS is the E-model's, and at best 4.4.",
		},
		{
			Name: "events", Args: "[COUNT]", Reports: true, Run: c.events,
			Summary: "show what happened lately",
			Detail:  "It shows the last 20 unless told otherwise, from the log and the telephones.",
		},
		{
			Name: "messages", Args: "[COUNT]", Reports: true, Run: c.messages,
			Summary: "show the latest SIP messages",
			Detail:  "It shows the last 4 unless told otherwise.",
		},
		{
			Name: "register", Args: "[LINE]", Run: c.register, Complete: c.lineFirst,
			Summary: "cancel the wait periods and register afresh",
			Detail:  "Calls carry on.",
		},

		{
			Name: "ring", Args: "LINE [SECONDS] [CADENCE]", Run: c.ring, Complete: c.lineFirst,
			Summary: "ring the telephone",
			Detail:  "It rings for 10 s unless told otherwise. The cadence is 1 to 7, from ND1033 table A.1.5.",
		},
		{
			Name: "display", Args: "LINE [NUMBER] [NAME]", Run: c.display, Complete: c.lineFirst,
			Summary: "send a caller display, and ring once",
			Detail:  `The number may also be "withheld" or "unavailable".`,
		},
		{
			Name: "tone", Args: "LINE NAME [SECONDS]", Run: c.tone, Complete: c.lineThenSound,
			Summary: "play a tone or an announcement",
			Detail: `Lift the handset first. It plays for 10 s unless told otherwise. "1004" is 1004 Hz at -10 dBm0, ` +
				`for a level meter, and "silence" is for listening to the wiring. Tab lists the rest.`,
		},
		{
			Name: "stop", Args: "LINE", Run: c.stop, Complete: c.lineFirst,
			Summary: "end a ring, tone or other test early",
		},
		{
			Name: "call", Args: "LINE NUMBER... [SECONDS]", Reports: true, Run: c.call, Complete: c.lineFirst,
			Summary: "make a test call",
			Detail:  "Once answered it stays for 5 s unless told otherwise. To talk, lift the handset first.",
		},
		{
			Name: "watch", Args: "[LINE]", Reports: true, Run: c.watch, Complete: c.lineFirst,
			Summary: "show hook events and digits as they happen",
			Detail:  "Breaks are measured in ms and keys in dBm0. Ctrl-C stops it.",
		},
		{
			Name: "monitor", Args: "[LINE]", Reports: true, Run: c.monitor, Complete: c.lineFirst,
			Summary: "show calls and registrations as they happen",
			Detail:  "With -json it is for the router's own software: one object a line, in fixed words. Ctrl-C stops it.",
		},
		{
			Name: "test", Args: "LINE", Reports: true, Run: c.test, Complete: c.lineFirst,
			Summary: "measure the wiring with the driver's line tests",
			Detail:  "The line is out of service for a few seconds, and the bell may tinkle.",
		},
		{
			Name: "dump", Args: "LINE", Reports: true, Run: c.dump, Complete: c.lineFirst,
			Summary: "show the registers of the line's chip",
		},

		{
			Name: "trace", Args: "[on|off]", Reports: true, Run: c.trace, Complete: onOrOff,
			Summary: "show SIP as it passes",
			Detail: `Alone, it runs until Ctrl-C. At a prompt, "on" shows the messages between your commands; ` +
				"from a script, it sends them to the adapter's log.",
		},
		{
			Name: "capture", Reports: true, Run: c.showCapture,
			Summary: "show how the capture is going",
		},
		{
			Name: "capture start", Args: "FILE [MB]", Run: c.startCapture,
			Summary: "record SIP and RTP for Wireshark",
			Detail:  "It stops by itself at 10 MB unless told otherwise. The file holds what is said in calls.",
		},
		{
			Name: "capture stop", Reports: true, Run: c.stopCapture,
			Summary: "complete the file",
		},
		{
			Name: "counters", Args: "[-prometheus]", Reports: true, Run: c.counters,
			Summary: "show the totals since the start",
		},
		{
			Name: "report", Args: "[FILE]", Reports: true, Run: c.report,
			Summary: "gather everything for support",
			Detail:  "Without a file it goes to the screen. It holds telephone numbers but no secrets.",
		},

		{
			Name: "config get", Args: "[KEY]", Reports: true, Run: c.get, Complete: c.keyFirst,
			Summary: "show a setting, a table or all of them",
		},
		{
			Name: "config set", Args: "KEY [VALUE...]", Run: c.set, Complete: c.keyFirst, Secret: c.setsSecret,
			Summary: "check a setting, apply it and save it",
			Detail: `Keys are like sip.expires and line.1.password. Lists have commas, and "" is empty. ` +
				"Leave out a password to type it unseen. Calls carry on.",
		},
		{
			Name: "tr104 get", Args: "PATH...", Reports: true, Run: c.getParameters, Complete: c.parameterNames,
			Summary: "show TR-104 parameters, or subtrees",
			Detail:  "A subtree's path ends in a dot. " + tr104.Root + " may be left out.",
		},
		{
			Name: "tr104 set", Args: "PATH=VALUE...", Run: c.setParameters, Complete: c.parameterNames, Secret: setsPassword,
			Summary: "check, apply and save them, all or none",
			Detail:  "Quote the whole of a word that has spaces. Calls carry on.",
		},
		{
			Name: "reload", Run: c.reload,
			Summary: "apply the configuration file again",
			Detail:  "A file with faults changes nothing. Calls carry on.",
		},
		{
			Name: "password", Args: "[NEW]", Run: c.password, Secret: func(args []string) bool { return len(args) > 0 },
			Summary: "set the serial console's password",
			Detail:  `Leave it out to type it unseen. "" removes it.`,
		},
		{
			Name: "version", Reports: true, Run: c.version,
			Summary: "show the firmware's version",
		},
	}
}

func onOrOff([]string) []string { return []string{"on", "off"} }

func (c *Console) lineFirst(args []string) (numbers []string) {
	if len(args) == 0 {
		for i := range c.config.Load().Lines {
			numbers = append(numbers, strconv.Itoa(i+1))
		}
	}
	return numbers
}

func (c *Console) lineThenSound(args []string) []string {
	if len(args) == 1 {
		return c.Adapter.Sounds()
	}
	return c.lineFirst(args)
}

func (c *Console) keyFirst(args []string) (keys []string) {
	if len(args) == 0 {
		for _, s := range c.config.Load().Settings() {
			keys = append(keys, s.Key)
		}
	}
	return keys
}

// arguments reads a command's words, and keeps the first fault in them.
type arguments struct {
	words []string
	err   error
}

func (a *arguments) text(otherwise string) string {
	if len(a.words) == 0 {
		return otherwise
	}
	word := a.words[0]
	a.words = a.words[1:]
	return word
}

func (a *arguments) number(what string, otherwise, most int) int {
	if len(a.words) == 0 {
		return otherwise
	}
	word := a.text("")
	n, err := strconv.Atoi(word)
	if (err != nil || n < 1 || n > most) && a.err == nil {
		a.err = fmt.Errorf("%s must be from 1 to %d, not %q", what, most, word)
	}
	return n
}

// maxSeconds bounds a test that somebody walks away from.
const maxSeconds = 600

func (a *arguments) seconds(otherwise int) time.Duration {
	return time.Duration(a.number("SECONDS", otherwise, maxSeconds)) * time.Second
}

// lineArgument reads the LINE that a command starts with, or zero if it has none.
func (c *Console) lineArgument(r *shell.Request) (int, *arguments) {
	a := &arguments{words: r.Args}
	return a.number("LINE", 0, len(c.config.Load().Lines)), a
}
