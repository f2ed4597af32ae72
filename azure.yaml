name: watchpost
services:
  app:
    project: .
    language: ts
    host: function
    # `npm run package` stages the Linux build here, so Azure has nothing to build.
    dist: build/package
    remoteBuild: false
    hooks:
      prepackage:
        posix: { shell: sh, run: npm run package }
        windows: { shell: pwsh, run: npm run package }
hooks:
  preprovision:
    posix: { shell: sh, run: node dist/infra/beforeProvision.js }
    windows: { shell: pwsh, run: node dist/infra/beforeProvision.js }
  postdeploy:
    posix: { shell: sh, run: node dist/infra/afterDeploy.js, interactive: true }
    windows: { shell: pwsh, run: node dist/infra/afterDeploy.js, interactive: true }
