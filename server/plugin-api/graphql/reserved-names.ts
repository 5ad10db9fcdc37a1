// The names of release 0.1.0, which no plugin can ever have had. This list never changes.

const NAMES_BY_PREFIX = {
  '': `
    AccountOptions ActivateAccountInput ActivateAccountPayload ActivateServiceInput ActivateServicePayload
    AddEmailInput AddEmailPayload AddGroupMemberInput AddGroupMemberPayload AddPhoneInput AddPhonePayload ApiToken
    ApproveGroupRequestInput ApproveGroupRequestPayload ApproveHoldInput ApproveHoldPayload AuditAudience
    AuditLogEntry AuditLogEntryConnection AuditLogEntryEdge AuditLogOutcome AuditLogTarget AuditLogTargetType
    BackendSync BeginIdentityLinkInput BeginIdentityLinkPayload Boolean ChangeMainCharacterInput
    ChangeMainCharacterPayload ChangePasswordInput ChangePasswordPayload Character CharacterConnection CharacterEdge
    CheckServiceDriftInput CheckServiceDriftPayload Contact CreateApiTokenInput CreateApiTokenPayload
    CreateCharacterInput CreateCharacterPayload CreateFilterInput CreateFilterPayload CreateGroupInput
    CreateGroupPayload CreatePasswordResetLinkInput CreatePasswordResetLinkPayload CreateSmartGroupInput
    CreateSmartGroupPayload CreateStateInput CreateStatePayload CreateUserInput CreateUserPayload CreateWebhookInput
    CreateWebhookPayload DailyActivity DateTime DeactivateServiceInput DeactivateServicePayload DeleteCharacterInput
    DeleteCharacterPayload DeleteFilterInput DeleteFilterPayload DeleteGroupInput DeleteGroupPayload
    DeleteNotificationsInput DeleteNotificationsPayload DeleteServiceAccountsInput DeleteServiceAccountsPayload
    DeleteSmartGroupInput DeleteSmartGroupPayload DeleteStateInput DeleteStatePayload DeleteUserInput
    DeleteUserPayload DeleteWebhookInput DeleteWebhookPayload EmailChange EmailStatus FillMissingEmailsInput
    FillMissingEmailsPayload Filter FilterAudit FilterDraftInput FilterFault FilterKind FilterResult FilterRun Float
    GracePeriod GracePeriodConnection GracePeriodEdge Group GroupConnection GroupEdge GroupRequest
    GroupRequestConnection GroupRequestDecision GroupRequestDecisionConnection GroupRequestDecisionEdge
    GroupRequestEdge GroupRequestKind GroupStanding HealthCheck HeldRemoval HeldRemovalConnection HeldRemovalEdge Hold
    HoldConnection HoldEdge HoldStatus ID Identity Int IssuedApiToken JSON JoinGroupInput JoinGroupPayload
    LeaveGroupInput LeaveGroupPayload LinkIdentityInput LinkIdentityPayload LoginBackend LoginInput LoginPayload
    LoginWithCredentialsInput LoginWithCredentialsPayload LogoutPayload MarkNotificationsReadInput
    MarkNotificationsReadPayload MembershipChange MembershipChangeConnection MembershipChangeEdge MembershipChanged
    MenuEntry Mutation Notification NotificationConnection NotificationEdge NotificationReceived Organization
    OrganizationConnection OrganizationEdge OrganizationInput OrganizationKind Outcome OwnershipRecord PageInfo
    PasswordResetLink Permission PermissionConnection PermissionEdge PlaceholderAssignment PlaceholderEmailReplaced
    Plugin PluginContribution PopulateUserInput PopulateUserPayload Preview PreviewChange PreviewChangeConnection
    PreviewChangeEdge PreviewCounts PreviewEffect Query RegisterInput RegisterPayload Registration
    RejectGroupRequestInput RejectGroupRequestPayload RejectHoldInput RejectHoldPayload ReleaseGroupNameInput
    ReleaseGroupNamePayload RemoveCharacterInput RemoveCharacterPayload RemoveContactInput RemoveContactPayload
    RemoveGroupMemberInput RemoveGroupMemberPayload RequestPasswordResetInput RequestPasswordResetPayload
    ResendActivationInput ResendActivationPayload ResendVerificationInput ResendVerificationPayload
    ReserveGroupNameInput ReserveGroupNamePayload ReservedGroupName ResetPasswordInput ResetPasswordPayload
    ResetServicePasswordInput ResetServicePasswordPayload RetryServiceAccountsInput RetryServiceAccountsPayload
    RevokeAllSessionsInput RevokeAllSessionsPayload RevokeApiTokenInput RevokeApiTokenPayload RevokeSessionInput
    RevokeSessionPayload RunServiceActionInput RunServiceActionPayload RunSmartGroupInput RunSmartGroupPayload
    SaveRulesInput SaveRulesPayload SavedRules Service ServiceAccount ServiceAccountConnection ServiceAccountEdge
    ServiceAccountStatus ServiceAction ServiceActionKind ServiceActivation ServiceCredentials ServiceFinding
    ServiceFindingKind ServiceNameTemplate ServicePause ServiceReport Session SetGroupPermissionsInput
    SetGroupPermissionsPayload SetMainCharacterInput SetMainCharacterPayload SetPrimaryContactInput
    SetPrimaryContactPayload SetServiceNameTemplateInput SetServiceNameTemplatePayload SetServicePasswordInput
    SetServicePasswordPayload SetStatePermissionsInput SetStatePermissionsPayload SetUserActiveInput
    SetUserActivePayload SetUserEmailInput SetUserEmailPayload SetUserPasswordInput SetUserPasswordPayload
    SetUserPermissionsInput SetUserPermissionsPayload SetUserPhoneInput SetUserPhonePayload SmartGroup SmartGroupAudit
    SmartGroupAuditConnection SmartGroupAuditEdge SmartGroupDraftInput SmartGroupRun SmartGroupRunConnection
    SmartGroupRunEdge State StateConnection StateEdge String Subscription SyncBackendInput SyncBackendPayload
    SyncServiceNicknamesInput SyncServiceNicknamesPayload Translation UnlinkIdentityInput UnlinkIdentityPayload
    UpdateCharacterInput UpdateCharacterPayload UpdateFilterInput UpdateFilterPayload UpdateGroupInput
    UpdateGroupPayload UpdateProfileInput UpdateProfilePayload UpdateServiceGroupsInput UpdateServiceGroupsPayload
    UpdateSmartGroupInput UpdateSmartGroupPayload UpdateStateInput UpdateStatePayload UpdateUserInput
    UpdateUserPayload UpdateWebhookInput UpdateWebhookPayload User UserConnection UserEdge UserError UserStanding
    UserType ValidatePasswordInput ValidatePasswordPayload ValidateServiceAccountsInput ValidateServiceAccountsPayload
    VerifyContactInput VerifyContactPayload Webhook WithdrawGroupRequestInput WithdrawGroupRequestPayload`,
  'Query.': `
    accountOptions auditLog character characters dailyActivity eventCursor filter filterFaults filterKinds filters
    group groupRequests groups health hold holds loginBackends me membershipChanges menuEntries notifications
    organizations permissions plugins preview reservedGroupNames service services smartGroup smartGroups state states
    translations unreadNotificationCount user userTypes users`,
  'Mutation.': `
    activateAccount activateService addEmail addGroupMember addPhone approveGroupRequest approveHold beginIdentityLink
    changeMainCharacter changePassword checkServiceDrift createApiToken createCharacter createFilter createGroup
    createPasswordResetLink createSmartGroup createState createUser createWebhook deactivateService deleteCharacter
    deleteFilter deleteGroup deleteNotifications deleteServiceAccounts deleteSmartGroup deleteState deleteUser
    deleteWebhook fillMissingEmails joinGroup leaveGroup linkIdentity login loginWithCredentials logout
    markNotificationsRead populateUser register rejectGroupRequest rejectHold releaseGroupName removeCharacter
    removeContact removeGroupMember requestPasswordReset resendActivation resendVerification reserveGroupName
    resetPassword resetServicePassword retryServiceAccounts revokeAllSessions revokeApiToken revokeSession
    runServiceAction runSmartGroup saveRules setGroupPermissions setMainCharacter setPrimaryContact
    setServiceNameTemplate setServicePassword setStatePermissions setUserActive setUserEmail setUserPassword
    setUserPermissions setUserPhone syncBackend syncServiceNicknames unlinkIdentity updateCharacter updateFilter
    updateGroup updateProfile updateServiceGroups updateSmartGroup updateState updateUser updateWebhook
    validatePassword validateServiceAccounts verifyContact withdrawGroupRequest`,
  'Subscription.': `
    membershipChanged notificationReceived placeholderEmailReplaced`,
  'User.': `
    activationDueAt apiTokens characters displayName email emailHistory emailStatus emails filterAudit firstName
    gracePeriods groupRequests groups hasPassword id identities isActive isStaff isSuperuser joinedAt language
    lastLoginAt lastName ledGroups mainCharacter ownPermissions permissions phone phones realName serviceAccounts
    sessions standingIn state type typeFields username`,
}

export const RESERVED_NAMES: ReadonlySet<string> = new Set(
  Object.entries(NAMES_BY_PREFIX).flatMap(([prefix, names]) =>
    names
      .trim()
      .split(/\s+/)
      .map((name) => prefix + name),
  ),
)
