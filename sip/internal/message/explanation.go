package message

import (
	"fmt"
	"slices"
	"strings"
)

// stockPhrases, like those that we send ourselves, add nothing to their status.
var stockPhrases = []string{
	"", "Unauthorized", "Forbidden", "Proxy Authentication Required", "Server Time-out", "Bad Gateway", "Does Not Exist Anywhere",
}

// Explanation returns what a response says in its sender's own words: a reason
// phrase that is not the usual one, and the text of a Warning or a Reason (RFC
// 3326). It is short, quoted and escaped, and so fit for any terminal.
func (m *Message) Explanation() string {
	var said []string
	add := func(text string) {
		quoted := fmt.Sprintf("%+.100q", text)
		if text != "" && !slices.Contains(said, quoted) {
			said = append(said, quoted)
		}
	}
	is := func(phrase string) bool { return strings.EqualFold(phrase, m.Reason) }
	if !is(reason(m.Status)) && !slices.ContainsFunc(stockPhrases, is) {
		add(m.Reason)
	}
	add(quotedIn(m.Get("Warning")))
	add(quotedIn(m.Get("Reason")))
	return strings.Join(said, ", ")
}

// quotedIn returns what is between the outer quotes, or else all of a value.
func quotedIn(value string) string {
	if first, last := strings.IndexByte(value, '"'), strings.LastIndexByte(value, '"'); first < last {
		return value[first+1 : last]
	}
	return value
}
