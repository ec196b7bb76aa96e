package content

import (
	"strings"
	"testing"
)

func TestOurNumberIsKnownInEveryUsualForm(t *testing.T) {
	const british = "+441632960001 441632960001 00441632960001 01632960001 1632960001 +44-1632-960001"
	for ours, forms := range map[string]string{
		"+441632960001": british, "441632960001": british, "00441632960001": british, "01632960001": british,
		"+4930901820": "+4930901820 004930901820 030901820", // abroad, under a profile that expects 44
		"201":         "201",
	} {
		for _, form := range strings.Fields(forms) {
			if !SameNumber(form, ours, "44") {
				t.Errorf("%s is not taken for %s", form, ours)
			}
		}
		for _, other := range []string{"", "alice", "1", "0201", "960001", "+331632960001", "041632960001", "01632960002"} {
			if SameNumber(other, ours, "44") {
				t.Errorf("%q is taken for %s", other, ours)
			}
		}
	}
}
