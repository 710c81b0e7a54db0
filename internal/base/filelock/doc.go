// Package filelock locks a file until it is closed or its process ends. Some file systems have no locks.
package filelock
