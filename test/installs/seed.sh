#!/bin/sh
# Fills node_modules in the working folder with the packages that the checkout in $SEED_FROM has installed. npm then
# has only to add and remove the difference. The script also works as Git's post-checkout hook.
set -e
[ -n "$SEED_FROM" ] && [ ! -e node_modules ] || exit 0

# Hard links are quickest, but they work only within one file system.
cp -al "$SEED_FROM/node_modules" . 2>/dev/null || { rm -rf node_modules && cp -a "$SEED_FROM/node_modules" .; }

# npm rewrites this file in place, so it must not be shared with the checkout.
rm node_modules/.package-lock.json
cp "$SEED_FROM/node_modules/.package-lock.json" node_modules/

# The SDK is a link into the workspace, which only a clone has.
[ -d sdk ] || rm -r node_modules/@muster-auth node_modules/.package-lock.json
