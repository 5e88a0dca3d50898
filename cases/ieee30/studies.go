package ieee30

import (
	"embed"
	"io/fs"
)

//go:embed studies/*.toml
var studies embed.FS

// Studies returns the study files that run on this network.
func Studies() fs.FS {
	folder, _ := fs.Sub(studies, "studies")
	return folder
}
