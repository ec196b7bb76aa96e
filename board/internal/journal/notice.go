package journal

import "time"

// A Notice is an event in fixed words, for programs. None is kept.
type Notice struct {
	Event     string `json:"event"`
	Number    string `json:"number,omitempty"`
	Direction string `json:"direction,omitempty"` // "in" or "out"
	Answered  *bool  `json:"answered,omitempty"`
	Seconds   *int   `json:"duration_seconds,omitempty"`
	Waiting   *bool  `json:"waiting,omitempty"`
	Count     int    `json:"count,omitempty"`
	Status    int    `json:"status,omitempty"` // of a SIP response
	Detail    string `json:"detail,omitempty"`
}

// Notify passes a notice to whoever is watching. Line zero is the whole box.
func (j *Journal) Notify(line int, n Notice) {
	j.publish(Entry{Time: time.Now(), Kind: Notified, Line: line, Notice: &n}, nil)
}
