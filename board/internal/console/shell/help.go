package shell

import (
	"slices"
	"strings"
)

// helpRows leaves room on a screen of 24 for the command above and the prompt below.
const helpRows = 22

// synonyms are what other consoles call our commands.
var synonyms = map[string]string{
	"?": "help", "h": "help", "-h": "help", "--help": "help", "man": "help",
	"quit": "exit", "q": "exit", "logout": "exit", "bye": "exit",
}

// inOurWords translates a synonym, and turns "ring ?" into "help ring".
func (cs Commands) inOurWords(words []string) []string {
	if len(words) == 0 {
		return words
	}
	if ours := synonyms[strings.ToLower(words[0])]; ours != "" {
		return slices.Concat([]string{ours}, words[1:])
	}
	name, last := words[:len(words)-1], words[len(words)-1:]
	if !slices.Contains([]string{"?", "-h", "-help", "--help"}, last[0]) {
		return words
	}
	for _, c := range cs {
		if begins(strings.Fields(c.Name), name) && (c.Secret == nil || !c.Secret(last)) { // "?" may be a password
			return slices.Concat([]string{"help"}, name)
		}
	}
	return words
}

func (cs Commands) help(r *Request) error {
	all := cs.all()
	switch strings.ToLower(strings.Join(r.Args, " ")) {
	case "":
		r.Printf("%s", all.screenful())
		return nil
	case "all":
		r.Printf("%s", all.list(len(all)))
		return nil
	}
	err := cs.unknown(r.Args)
	for _, c := range all {
		if begins(strings.Fields(c.Name), cs.inOurWords(r.Args)) {
			r.Printf("%s\n%s", c.usage(), Wrap("    ", strings.ToUpper(c.Summary[:1])+c.Summary[1:]+". "+c.Detail))
			err = nil
		}
	}
	return err
}

// screenful describes as many commands as fit, so the first never scrolls away.
func (cs Commands) screenful() string {
	described := len(cs)
	for described > 0 && strings.Count(cs.list(described), "\n") > helpRows {
		described--
	}
	return cs.list(described)
}

// list describes so many commands, and only names the rest.
func (cs Commands) list(described int) string {
	const synopsisWidth = 30
	var text strings.Builder
	var rest []string
	for i, c := range cs {
		if i < described {
			text.WriteString(c.synopsis() + strings.Repeat(" ", max(synopsisWidth-len(c.synopsis()), 1)+1) + c.Summary + "\n")
		} else {
			rest = append(rest, c.Name)
		}
	}
	if len(rest) > 0 {
		text.WriteString(Wrap("Also: ", strings.Join(rest, ", ")+".") + "\"help all\" describes those too, and \"help COMMAND\" explains one.\n")
	}
	return text.String()
}
