package report

import (
	"regexp"
	"strings"
)

var safeWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// ShellWord quotes text, where need be, so that a POSIX shell takes it as one word.
func ShellWord(text string) string {
	if safeWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// ShellLine joins words into a command line for a POSIX shell.
func ShellLine(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = ShellWord(word)
	}
	return strings.Join(quoted, " ")
}
